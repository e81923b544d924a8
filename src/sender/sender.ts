import { once } from 'node:events';
import { InputError } from '../readings/errors.js';
import type { Input } from '../readings/input/input.js';
import { Intake, type IntakeOptions } from '../readings/intake.js';
import type { Client } from './client.js';
import { Dealer } from './dealer.js';
import { type Cue, play } from './playback.js';
import { type PortOptions, Ports } from './ports.js';
import { Reel } from './reel.js';
import type { Pace } from './schedule.js';

/** How far a pipe is read past what the receiver has acknowledged. Those bytes stay in memory. */
const UNACKNOWLEDGED_BYTES = 64 << 20;

export interface SenderOptions extends Pace, PortOptions, Pick<IntakeOptions, 'strict'> {}

export interface SenderProgress {
  /** The load rows before the place that has been reached. */
  readonly rows: number;
  /** The last sent row's time, in Unix milliseconds. */
  readonly time: number | undefined;
  /** From 0 to 1, when the recording's size is known. */
  readonly share: number | undefined;
  readonly isWaiting: boolean;
}

/** Serves a recording's load rows over consecutive ports. */
export class Sender {
  readonly intake: Intake;
  readonly #options: SenderOptions;
  readonly #reel: Reel;
  readonly #ports: Ports;
  readonly #dealer: Dealer;
  #clients: Client[] = [];

  private constructor(options: SenderOptions, intake: Intake, reel: Reel, ports: Ports) {
    this.#options = options;
    this.intake = intake;
    this.#reel = reel;
    this.#ports = ports;
    this.#dealer = new Dealer(intake.registry);
  }

  static async listen(input: Input, options: SenderOptions): Promise<Sender> {
    const intake = new Intake(options);
    const reel = await Reel.open(input, intake);
    const ports = new Ports(options);
    await ports.listen();
    return new Sender(options, intake, reel, ports);
  }

  get port(): number {
    return this.#ports.port;
  }

  get progress(): SenderProgress {
    const { passage, done, input } = this.#reel;
    const { offset, length, rows } = passage.chunk;
    const share = input.file && (offset + (length * done) / Math.max(1, rows.keys.length)) / input.file.size;
    return {
      rows: passage.position.row + done,
      time: rows.times[done - 1],
      share,
      isWaiting: this.#clients.length === 0,
    };
  }

  /** Resolves when all is delivered, or `signal` is aborted. While any port lacks a client, the replay waits. */
  async run(signal: AbortSignal): Promise<void> {
    try {
      while (!(await this.#session(await this.#ports.full(signal), signal)));
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.#ports.close();
      this.#reel.close();
    }
  }

  /** Serves one set of clients, and says whether they got to the end. */
  async #session(clients: Client[], stop: AbortSignal): Promise<boolean> {
    const { greeting } = clients[0];
    const over = new AbortController();
    const end = (): void => {
      over.abort();
      // A receiver's sockets run in step, so they start again together.
      if (greeting || stop.aborted) for (const client of clients) client.drop();
    };
    stop.addEventListener('abort', end, { signal: over.signal });
    for (const client of clients) void client.closed.then(end);
    this.#clients = clients;
    try {
      if (greeting && !(await this.#seek(greeting.from))) return false;
      for await (const cue of play(this.#reel, this.#options, over.signal)) {
        await (greeting ? this.#sendFrames(cue, over.signal) : this.#sendLines(cue));
        if (clients.some(({ isDropped }) => isDropped)) end();
      }
      if (greeting) await this.#sayEnd(over.signal);
      await Promise.all(clients.map((client) => client.finish()));
      return true;
    } catch (error) {
      if (stop.aborted || (error as Error).name !== 'AbortError') throw error;
      this.#options.notice(`a client dropped after ${this.progress.rows} rows; waiting for every port to have one`);
      return false;
    } finally {
      this.#clients = [];
    }
  }

  async #seek(from = this.#reel.start): Promise<boolean> {
    try {
      await this.#reel.seek(from);
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#options.notice(`turned a receiver away: ${error.message}`);
      await Promise.all(this.#clients.map((client) => client.tell({ type: 'refused', reason: error.message })));
      await Promise.all(this.#clients.map((client) => client.finish()));
      return false;
    }
  }

  async #sendLines(cue: Cue): Promise<void> {
    if (cue.type === 'time') return;
    const clients = this.#clients;
    const hands = this.#dealer.deal(this.#reel.passage, cue.from, cue.to, clients.length);
    const doubtful = clients.filter((client, i) => client.isDoubtful && hands[i].length > 0);
    await Promise.all(
      doubtful.map((client) => client.write(hands[clients.indexOf(client)]).then(() => client.prove())),
    );
    if (doubtful.some(({ isDropped }) => isDropped)) return;
    await Promise.all(clients.map((client, i) => doubtful.includes(client) || client.write(hands[i])));
    for (const [i, client] of clients.entries()) client.isProven ||= hands[i].length > 0;
    this.#reel.done = cue.to;
    this.#reel.input.release?.(this.#reel.position.offset);
  }

  async #sendFrames(cue: Cue, signal: AbortSignal): Promise<void> {
    const [reel, clients] = [this.#reel, this.#clients];
    if (cue.type === 'time') {
      await Promise.all(clients.map((client) => client.tell(cue)));
      return;
    }
    const hands = this.#dealer.deal(reel.passage, cue.from, cue.to, clients.length);
    reel.done = cue.to;
    const { position } = reel;
    const frame = {
      type: 'rows',
      first: (position.row + cue.from) % clients.length,
      future: cue.future,
      position,
    } as const;
    await Promise.all(clients.map((client, i) => client.tell({ ...frame, bytes: hands[i].length }, hands[i])));
    if (!reel.input.release) return;
    const [lead] = clients;
    while (position.offset - lead.acknowledged.offset > UNACKNOWLEDGED_BYTES) await once(lead, 'change', { signal });
    reel.input.release(lead.acknowledged.offset);
  }

  async #sayEnd(signal: AbortSignal): Promise<void> {
    const [lead] = this.#clients;
    await Promise.all(this.#clients.map((client) => client.tell({ type: 'end' })));
    while (!lead.acknowledged.end) await once(lead, 'change', { signal });
  }
}

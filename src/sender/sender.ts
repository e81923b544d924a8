import { once } from 'node:events';
import { InputError } from '../readings/errors.js';
import type { LimitOptions } from '../readings/load-limits.js';
import { RowCounters } from '../readings/row-counters.js';
import type { Input } from '../recordings/input/input.js';
import { formAt } from '../recordings/recording.js';
import type { Client } from './client.js';
import { type DueRows, play } from './playback.js';
import { type PortOptions, Ports } from './ports.js';
import type { Greeting } from './protocol.js';
import { RecordingCursor } from './recording-cursor.js';
import { RoundRobin } from './round-robin.js';
import type { Pace } from './schedule.js';

/** How far a pipe is read past what the receiver has acknowledged. Those bytes stay in memory. */
const UNACKNOWLEDGED_BYTES = 64 << 20;

export interface SenderOptions extends Pace, PortOptions, LimitOptions {}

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
  readonly counters: RowCounters;
  readonly #options: SenderOptions;
  readonly #cursor: RecordingCursor;
  readonly #ports: Ports;
  readonly #roundRobin: RoundRobin;
  #clients: Client[] = [];

  private constructor(options: SenderOptions, counters: RowCounters, cursor: RecordingCursor, ports: Ports) {
    this.#options = options;
    this.counters = counters;
    this.#cursor = cursor;
    this.#ports = ports;
    this.#roundRobin = new RoundRobin(counters.registry);
  }

  static async listen(input: Input, options: SenderOptions): Promise<Sender> {
    const counters = new RowCounters(options);
    const cursor = await RecordingCursor.open(input, counters, options);
    const ports = new Ports(options);
    await ports.listen();
    return new Sender(options, counters, cursor, ports);
  }

  get port(): number {
    return this.#ports.port;
  }

  get progress(): SenderProgress {
    const { current, done, input } = this.#cursor;
    const { offset, length, rows } = current.chunk;
    const share = input.file && (offset + (length * done) / Math.max(1, rows.keys.length)) / input.file.size;
    return {
      rows: this.#cursor.rows,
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
      this.#cursor.close();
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
      if (!greeting) await this.#cursor.turnPlain();
      else if (!(await this.#seek(greeting))) return false;
      for await (const due of play(this.#cursor, this.#options, over.signal)) {
        await (greeting ? this.#sendFrames(due, over.signal) : this.#sendLines(due));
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

  async #seek({ from, marks }: Greeting): Promise<boolean> {
    try {
      await this.#cursor.seek(marks ? formAt(from) : 'format-1', from);
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#options.notice(`turned a receiver away: ${error.message}`);
      await Promise.all(this.#clients.map((client) => client.tell({ type: 'refused', reason: error.message })));
      await Promise.all(this.#clients.map((client) => client.finish()));
      return false;
    }
  }

  async #sendLines(due: DueRows): Promise<void> {
    if (due.type === 'time') return;
    const clients = this.#clients;
    const payloads = this.#roundRobin.deal(this.#cursor.current, due.from, due.to, clients.length);
    const doubtful = clients.filter((client, i) => client.isDoubtful && payloads[i].length > 0);
    await Promise.all(
      doubtful.map((client) => client.write(payloads[clients.indexOf(client)]).then(() => client.prove())),
    );
    if (doubtful.some(({ isDropped }) => isDropped)) return;
    await Promise.all(clients.map((client, i) => doubtful.includes(client) || client.write(payloads[i])));
    for (const [i, client] of clients.entries()) client.isProven ||= payloads[i].length > 0;
    this.#cursor.done = due.to;
    this.#cursor.input.release?.(this.#cursor.position.offset);
  }

  async #sendFrames(due: DueRows, signal: AbortSignal): Promise<void> {
    const [cursor, clients] = [this.#cursor, this.#clients];
    if (due.type === 'time') {
      await Promise.all(clients.map((client) => client.tell(due)));
      return;
    }
    const payloads = this.#roundRobin.deal(cursor.current, due.from, due.to, clients.length);
    cursor.done = due.to;
    const { position } = cursor;
    const frame = {
      type: 'rows',
      first: (position.row + due.from) % clients.length,
      future: due.future,
      position,
    } as const;
    await Promise.all(clients.map((client, i) => client.tell({ ...frame, bytes: payloads[i].length }, payloads[i])));
    if (!cursor.input.release) return;
    const [lead] = clients;
    while (position.offset - lead.acknowledged.offset > UNACKNOWLEDGED_BYTES) await once(lead, 'change', { signal });
    cursor.input.release(lead.acknowledged.offset);
  }

  async #sayEnd(signal: AbortSignal): Promise<void> {
    const [lead] = this.#clients;
    await Promise.all(this.#clients.map((client) => client.tell({ type: 'end' })));
    while (!lead.acknowledged.end) await once(lead, 'change', { signal });
  }
}

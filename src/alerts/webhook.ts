import { setTimeout as sleep } from 'node:timers/promises';
import type { Checkpointed } from '../dstream/recovery/store.js';
import { splitLogin } from '../formats/url-login.js';
import type { AlertEvent } from './alert.js';
import { alertRow } from './formats.js';

const MOST_WAITING = 10_000;
const REQUEST_MS = 10_000;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 60_000;
/** At the end of a run, how long a webhook that takes nothing is waited for. */
const CLOSING_MS = 5000;

/** Posts events in order, each at least once. A slow or failing server never holds the job back. */
export class Webhook implements Checkpointed<AlertEvent[]> {
  readonly counts = { delivered: 0, retried: 0, dropped: 0 };
  readonly #url: URL;
  readonly #notice: (message: string) => void;
  readonly #stop = new AbortController();
  #waiting: AlertEvent[] = [];
  #sending: Promise<void> | undefined;
  #lastProblem: string | undefined;

  constructor(url: URL, notice: (message: string) => void) {
    this.#url = url;
    this.#notice = notice;
  }

  get waiting(): number {
    return this.#waiting.length;
  }

  /** Also goes on with events that a checkpoint held. */
  send(events: readonly AlertEvent[]): void {
    for (const event of events) {
      if (this.#waiting.length < MOST_WAITING) this.#waiting.push(event);
      else this.#drop(`${MOST_WAITING} alerts are waiting, so new ones are dropped`);
    }
    if (this.#waiting.length === 0) return;
    this.#sending ??= this.#drain().finally(() => {
      this.#sending = undefined;
    });
  }

  save(): AlertEvent[] {
    return this.#waiting;
  }

  restore(waiting: AlertEvent[]): void {
    this.#waiting = waiting;
  }

  /** Goes on for as long as events get through. */
  async close(complete: boolean): Promise<void> {
    if (complete) this.send([]);
    for (let before = Infinity; complete && this.#sending && this.waiting < before; ) {
      before = this.waiting;
      await Promise.race([this.#sending, sleep(CLOSING_MS, undefined, { ref: false })]);
    }
    this.#stop.abort();
    if (this.waiting > 0)
      this.#notice(`WARNING: the webhook has not taken ${this.waiting} alert events; only a checkpoint keeps them`);
  }

  async #drain(): Promise<void> {
    const { signal } = this.#stop;
    for (let delay = FIRST_DELAY_MS; this.#waiting.length > 0 && !signal.aborted; ) {
      const status = await this.#post(this.#waiting[0]);
      if (signal.aborted) return;
      if (typeof status === 'string' || status >= 500 || status === 408 || status === 429) {
        this.counts.retried++;
        this.#say(`${status}; trying again`);
        await sleep(delay, undefined, { signal }).catch(() => {});
        delay = Math.min(2 * delay, LONGEST_DELAY_MS);
        continue;
      }
      if (status < 300) [this.counts.delivered, this.#lastProblem] = [this.counts.delivered + 1, undefined];
      else this.#drop(`${status}, so an alert was dropped; check its URL`);
      this.#waiting.shift();
      delay = FIRST_DELAY_MS;
    }
  }

  /** The answer's status, or why there was none. */
  async #post(event: AlertEvent): Promise<number | string> {
    const { address, headers: login } = splitLogin(this.#url);
    const headers = { ...login, 'content-type': 'application/json', 'idempotency-key': `${event.id}-${event.state}` };
    try {
      const body = JSON.stringify(alertRow(event));
      const signal = AbortSignal.timeout(REQUEST_MS);
      const response = await fetch(address, { method: 'POST', headers, body, redirect: 'manual', signal });
      await response.body?.cancel();
      return response.status;
    } catch (error) {
      const { name, cause } = error as Error;
      return (cause as NodeJS.ErrnoException | undefined)?.code ?? name;
    }
  }

  #drop(problem: string): void {
    this.counts.dropped++;
    this.#say(problem);
  }

  /** The path and the query of a webhook's URL are often its secret. */
  #say(problem: string): void {
    if (problem !== this.#lastProblem) this.#notice(`webhook at ${this.#url.host}: ${problem}`);
    this.#lastProblem = problem;
  }
}

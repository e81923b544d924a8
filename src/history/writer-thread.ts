import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { InputError } from '../readings/errors.js';
import type { Repeats } from './publish.js';
import type { Expiry } from './retention.js';

export type Task =
  { kind: 'upgrade' | 'summarise' } | { kind: 'publish'; segment: string } | ({ kind: 'expire' } & Expiry);

/** An archive, and the phases at which its summaries are cut. */
export interface Place {
  readonly path: string;
  readonly phases: readonly number[];
}

/** Each task ends in the repeats so far, or in a failure. An error loses its class and code between threads. */
export type Reply =
  | { notice: string }
  | { repeats: Repeats }
  | { failure: { message: string; code: string | undefined; isInputError: boolean } };

/** Hands tasks to the thread of archive-worker.ts, which does them in order. */
export class WriterThread {
  /** As of the last task that is done. */
  repeats: Repeats | undefined;
  readonly #worker: Worker;
  #pending = 0;
  #failure: Error | undefined;
  #wakers: (() => void)[] = [];

  constructor(place: Place, notice: (message: string) => void) {
    const script = createRequire(import.meta.url).resolve('#archive-worker');
    // Some of a program's own flags, such as --input-type, would keep a thread from starting.
    this.#worker = new Worker(script, { workerData: place, execArgv: [] })
      .on('message', (reply: Reply) => {
        if ('notice' in reply) notice(reply.notice);
        else if ('repeats' in reply) this.#finish(reply.repeats);
        else {
          const { message, code, isInputError } = reply.failure;
          this.#fail(isInputError ? new InputError(message) : Object.assign(new Error(message), { code }));
        }
      })
      .on('error', (error: Error) => this.#fail(error))
      .on('exit', () => this.#fail(new Error('its thread has ended')));
    this.#worker.unref();
  }

  add(task: Task): void {
    this.#pending++;
    this.#worker.ref();
    this.#worker.postMessage(task);
  }

  /** Resolves when at most so many tasks are left, and rejects once one has failed. */
  async drainTo(tasks: number): Promise<void> {
    while (this.#pending > tasks && !this.#failure) await new Promise<void>((wake) => this.#wakers.push(wake));
    if (this.#failure) throw this.#failure;
  }

  /** Lets it finish its tasks first, whether they succeed or not. */
  async stop(): Promise<void> {
    await this.drainTo(0).catch(() => {});
    await this.#worker.terminate();
  }

  #finish(repeats: Repeats): void {
    this.repeats = repeats;
    if (--this.#pending === 0) this.#worker.unref();
    for (const wake of this.#wakers.splice(0)) wake();
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    for (const wake of this.#wakers.splice(0)) wake();
  }
}

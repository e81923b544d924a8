/** The share of the time that costly answers may take from the job. */
const SHARE = 0.15;
/** How much unused time they may save up. */
const BURST_MS = 100;

/** Runs costly work one piece at a time, and waits between pieces so that the job keeps most of the thread. */
export class TimeBudget {
  #queue: Promise<unknown> = Promise.resolve();
  #freeAt = 0;

  run<T>(work: () => T): Promise<T> {
    const result = this.#queue.then(async () => {
      const wait = this.#freeAt - performance.now();
      if (wait > 0) await new Promise((resolve) => setTimeout(resolve, wait));
      const began = performance.now();
      try {
        return work();
      } finally {
        this.#freeAt = Math.max(this.#freeAt, began - BURST_MS / SHARE) + (performance.now() - began) / SHARE;
      }
    });
    this.#queue = result.catch(() => {});
    return result;
  }

  readonly #pending = new Map<string, Promise<unknown>>();

  /** Like `run`, but all who ask for the same key while it waits share one answer. */
  share<T>(key: string, work: () => T): Promise<T> {
    const result = this.#pending.get(key) ?? this.run(work).finally(() => this.#pending.delete(key));
    this.#pending.set(key, result);
    return result as Promise<T>;
  }
}

import { setMaxListeners } from 'node:events';

/** Work that runs side by side and stops together: when told to, when a parent stops, or at the first failure. */
export class Tasks {
  readonly #controller = new AbortController();
  readonly #running = new Set<Promise<void>>();
  readonly #parents: readonly AbortSignal[];
  #failure: { error: unknown } | undefined;

  constructor(...parents: AbortSignal[]) {
    this.#parents = parents;
    setMaxListeners(0, this.signal);
    for (const parent of parents) {
      if (parent.aborted) this.stop();
      parent.addEventListener('abort', this.stop);
    }
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  readonly stop = (): void => this.#controller.abort();

  add(work: Promise<unknown>): void {
    const settled: Promise<void> = work
      .catch((error) => {
        // Being stopped is no failure.
        if (!this.signal.aborted || error?.name !== 'AbortError') this.#failure ??= { error };
        this.stop();
      })
      .then(() => void this.#running.delete(settled));
    this.#running.add(settled);
  }

  /** Waits for all the work, and rejects with the first failure. */
  async finish(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
    for (const parent of this.#parents) parent.removeEventListener('abort', this.stop);
    if (this.#failure) throw this.#failure.error;
  }
}

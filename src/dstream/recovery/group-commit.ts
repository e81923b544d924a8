/** The least time between commits when someone waits for the next. All that happens meanwhile shares it. */
export const PROMPT_COMMIT_MS = 250;
/** Copying the state stops the job, so it may take at most this share of the time. */
const COPY_SHARE = 0.1;

/** Decides when to commit: after a change, one at a time, and while batches go on. */
export class GroupCommit {
  readonly #interval: number;
  readonly #commit: () => Promise<void>;
  readonly #wake: () => void;
  readonly #fail: (error: unknown) => void;
  #isChanged = false;
  #hasFailed = false;
  #isAwaited = false;
  #lastBegan = -Infinity;
  #notBefore = 0;
  #running: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** @param wake asks for a call of `poll`. */
  constructor(interval: number, commit: () => Promise<void>, wake: () => void, fail: (error: unknown) => void) {
    this.#interval = interval;
    this.#commit = commit;
    this.#wake = wake;
    this.#fail = fail;
  }

  touch(): void {
    this.#isChanged = true;
  }

  /** Makes the next commit a prompt one, however long the interval. */
  hurry(): void {
    this.#isChanged = true;
    this.#isAwaited = true;
  }

  /** Call between batches. A busy job waits a little longer, in the hope of a moment with less to store. */
  poll(isIdle: boolean): void {
    if (!this.#isChanged || this.#running || this.#hasFailed) return;
    const spacing = this.#isAwaited ? Math.min(this.#interval, PROMPT_COMMIT_MS) : this.#interval;
    const due = Math.max(this.#lastBegan + spacing, this.#notBefore);
    const wait = due + (isIdle ? 0 : PROMPT_COMMIT_MS) - performance.now();
    clearTimeout(this.#timer);
    if (wait <= 0) this.#begin();
    else if (isIdle) this.#timer = setTimeout(this.#wake, Math.min(wait, 60_000));
  }

  /** Commits whatever is left. */
  async flush(): Promise<void> {
    await this.settle();
    if (this.#isChanged && !this.#hasFailed) this.#begin();
    await this.settle();
  }

  /** Waits for a commit that has begun. */
  async settle(): Promise<void> {
    clearTimeout(this.#timer);
    await this.#running;
  }

  #begin(): void {
    const began = performance.now();
    this.#isChanged = false;
    this.#isAwaited = false;
    this.#lastBegan = began;
    this.#running = this.#commit()
      .catch((error) => {
        this.#hasFailed = true;
        this.#fail(error);
      })
      .finally(() => {
        this.#running = undefined;
        this.#wake();
      });
    // The first copy also pays for loading code.
    const copying = this.#notBefore === 0 ? 0 : performance.now() - began;
    this.#notBefore = began + copying / COPY_SHARE;
  }
}

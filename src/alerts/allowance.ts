/** A token bucket: `burst` at once, and one more every `everyMs`. */
export class Allowance {
  readonly #burst: number;
  readonly #everyMs: number;
  /** When it will be full again, by the monotonic clock. */
  #fullAt = 0;

  constructor(burst: number, everyMs: number) {
    this.#burst = burst;
    this.#everyMs = everyMs;
  }

  /** In milliseconds, until it has `count` to give. */
  waitFor(count: number): number {
    return Math.max(0, this.#fullAt - (this.#burst - count) * this.#everyMs - performance.now());
  }

  spend(): void {
    this.#fullAt = Math.max(this.#fullAt, performance.now()) + this.#everyMs;
  }
}

export interface Pace {
  /** Recorded time per wall time. Infinity sends as fast as the clients read. */
  readonly speed: number;
  /** The longest wait for the next row, in wall milliseconds. */
  readonly maxPause: number;
  /** Rows before this time, in Unix milliseconds, are sent without waiting. */
  readonly hurryUntil?: number;
}

/** When each row is due. Every time is measured from one anchor, so delays never add up. */
export class Schedule {
  readonly #pace: Pace;
  #anchor: { recorded: number; wall: number } | undefined;

  constructor(pace: Pace) {
    this.#pace = pace;
  }

  /** The recorded time that is due now. `next`, the time of the next row, sets the anchor and shortens long gaps. */
  reached(next: number): number {
    const { speed, maxPause, hurryUntil = -Infinity } = this.#pace;
    if (speed === Infinity) return Infinity;
    if (next < hurryUntil && !this.#anchor) return hurryUntil - 1;
    const wall = performance.now();
    this.#anchor ??= { recorded: next, wall };
    const reached = this.#anchor.recorded + (wall - this.#anchor.wall) * speed;
    const skipped = Math.max(0, next - reached - maxPause * speed);
    this.#anchor.recorded += skipped;
    return reached + skipped;
  }

  /** Wall milliseconds until a row of that time is due. */
  waitFor(time: number): number {
    return Math.max(0, (time - this.reached(time)) / this.#pace.speed);
  }
}

/** A place in a partition. Nothing before `offset` is later than `time`. */
export interface ReplayPoint {
  readonly offset: number;
  /** In Unix milliseconds, or null if nothing before it has a time. */
  readonly time: number | null;
}

/** How many points cover a window, at most. A replay is longer than it must be by up to one such step. */
const POINTS_A_WINDOW = 64;

/** The places from which a partition's windows could be rebuilt. */
export class ReplayPoints<Point extends ReplayPoint> {
  readonly #window: number;
  readonly #points: Point[];

  constructor(start: Point, longestWindow: number) {
    this.#points = [start];
    this.#window = longestWindow;
  }

  add(point: Point): void {
    const last = this.#points[this.#points.length - 1];
    if ((point.time ?? -Infinity) >= (last.time ?? 0) + this.#window / POINTS_A_WINDOW) this.#points.push(point);
  }

  /** The latest point that leaves out nothing of the window that ends at `after`. Earlier ones are forgotten. */
  before(after: number): Point {
    const at = this.#points.findLastIndex(({ time }) => (time ?? -Infinity) < after - this.#window);
    if (at > 0) this.#points.splice(0, at);
    return this.#points[0];
  }
}

import { percentOf, type WindowResult } from '../../models/results.js';
import type { PlugDirectory } from '../../readings/plug-registry.js';

const MOST_POINTS = 720;
const FEWEST_POINTS = 16;
/** All points together hold at most about this many percents. */
const MOST_CELLS = 16 << 20;

interface Point {
  readonly time: number;
  /** For each model and window. */
  readonly thresholds: readonly (number | undefined)[];
  /** Likewise, by house index: one more than the percent in hundredths, so that 0 means no row. */
  readonly percents: readonly Uint16Array[];
}

/** Past results in bounded memory. When it is full, it thins its points out until they span enough, then slides. */
export class ResultHistory {
  #points: Point[] = [];
  readonly #span: number;
  readonly #registry: PlugDirectory;
  #step: number;

  /** Both times in milliseconds. */
  constructor(interval: number, span: number, registry: PlugDirectory) {
    this.#step = interval;
    this.#span = span;
    this.#registry = registry;
  }

  get times(): number[] {
    return this.#points.map(({ time }) => time);
  }

  /** In ten-thousandths of a watt. */
  thresholds(series: number): (number | undefined)[] {
    return this.#points.map(({ thresholds }) => thresholds[series]);
  }

  /** In hundredths. */
  percents(series: number, house: number): (number | undefined)[] {
    return this.#points.map(({ percents }) => (percents[series][house] ? percents[series][house] - 1 : undefined));
  }

  forget(houses: readonly number[]): void {
    for (const column of this.#points.flatMap(({ percents }) => percents))
      for (const house of houses) column[house] = 0;
  }

  add(time: number, results: readonly WindowResult[]): void {
    // Time has been set back.
    while ((this.#points.at(-1)?.time ?? -Infinity) > time) this.#points.pop();
    if (time < (this.#points.at(-1)?.time ?? -Infinity) + this.#step) return;
    const percents = results.map(({ houses }) => {
      const column = new Uint16Array(this.#registry.houses.length);
      for (const row of houses) column[this.#registry.indexOfHouse(row.house) ?? 0] = (percentOf(row) ?? -1) + 1;
      return column;
    });
    this.#points.push({ time, thresholds: results.map(({ threshold }) => threshold), percents });
    const room = Math.max(
      FEWEST_POINTS,
      Math.min(MOST_POINTS, MOST_CELLS / results.length / this.#registry.houses.length),
    );
    // What lies before a long gap would squeeze the rest of a chart into nothing.
    while (this.#points[0].time < time - 2 * room * this.#step) this.#points.shift();
    if (this.#points.length <= room) return;
    if (room * this.#step >= this.#span) this.#points.splice(0, Math.ceil(this.#points.length - room));
    else {
      this.#points = this.#points.filter((_, i, all) => (all.length - i) % 2 === 1);
      this.#step *= 2;
    }
  }
}

import { LEAD_MS, YEAR_2000_MS } from '../../readings/clock-guard.js';
import { omitRows, type Rows } from '../../readings/rows.js';

/**
 * Tells a recording that is out of order from one with a wrong clock in it. The clock guard expects rows roughly as
 * they happened, so its verdicts stand only if the rest of the recording looks like that.
 */
export class OrderCheck {
  #rows = 0;
  #future = 0;
  /** Of the believed rows: the latest time, and how many are behind it, at all and by more than a minute. */
  #latest = -Infinity;
  #behind = 0;
  #farBehind = 0;
  /** Rows that are older than the one before from the same plug. */
  #backSteps = 0;
  /** Stretches of rows from one plug. */
  #stretches = 0;
  #lastKey = -1;
  #lastTimes = new Float64Array(0);
  #plugs = 0;

  /** @param future the rows that the guard refuted. */
  add(rows: Rows, future: readonly number[], plugs: number): void {
    if (plugs > this.#lastTimes.length) {
      const grown = new Float64Array(2 * plugs);
      grown.set(this.#lastTimes);
      this.#lastTimes = grown;
    }
    this.#plugs = plugs;
    this.#rows += rows.keys.length;
    this.#future += future.length;
    this.#followPlugs(rows);
    this.#followTime(omitRows(rows, future).times);
  }

  /** Whether the rows that the guard refuted have a wrong clock, and are not merely out of place. */
  get hasWrongClocks(): boolean {
    const isGrouped = this.#plugs > 1 && this.#stretches === this.#plugs;
    const runsForward = this.#backSteps <= this.#rows / 4 && this.#farBehind <= this.#rows / 100;
    return !isGrouped && runsForward && this.#future <= (2 * this.#rows) / 3;
  }

  /** Whether sorting would save no row. */
  get isOrdered(): boolean {
    return this.#behind === 0 && (this.#future === 0 || this.hasWrongClocks);
  }

  /** Rows before this are from a clock that was never set. */
  get earliestLikely(): number {
    return this.#latest >= YEAR_2000_MS ? YEAR_2000_MS : 0;
  }

  #followPlugs({ times, keys }: Rows): void {
    const lastTimes = this.#lastTimes;
    let lastKey = this.#lastKey;
    let stretches = 0;
    let backSteps = 0;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      if (key !== lastKey) stretches++;
      if (times[i] < lastTimes[key]) backSteps++;
      lastTimes[key] = times[i];
      lastKey = key;
    }
    this.#lastKey = lastKey;
    this.#stretches += stretches;
    this.#backSteps += backSteps;
  }

  #followTime(times: Float64Array): void {
    let latest = this.#latest;
    for (let i = 0; i < times.length; i++) {
      if (times[i] >= latest) latest = times[i];
      else if (times[i] >= YEAR_2000_MS || latest < YEAR_2000_MS) {
        this.#behind++;
        if (times[i] < latest - LEAD_MS) this.#farBehind++;
      }
    }
    this.#latest = latest;
  }
}

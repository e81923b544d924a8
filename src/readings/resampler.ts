import { isHoldMark, UNAVAILABLE } from './marks.js';
import { allocateRows, columnsOf, type Rows, viewRows } from './rows.js';

export const DEFAULT_STEP_MS = 10_000;
/** Longer than a steady appliance goes without a change, and shorter than a night. */
export const DEFAULT_MAX_GAP_MS: number = 4 * 3_600_000;

/** In milliseconds. */
export interface Grid {
  readonly step: number;
  /** For how long after a plug's last row its load is held. */
  readonly maxGap: number;
}

/** Plain data, since checkpoints store it. */
export interface HeldLoads {
  /** The first grid point that has not been given. */
  next: number;
  /** By plug: the time and the value of its last row. */
  readonly times: number[];
  readonly values: number[];
}

export const nothingHeld = (): HeldLoads => ({ next: -Infinity, times: [], values: [] });

/** Gives each plug's last load at every multiple of the step from the Unix epoch. It changes `held` in place. */
export class Resampler {
  readonly #grid: Grid;
  readonly #held: HeldLoads;

  constructor(grid: Grid, held: HeldLoads = nothingHeld()) {
    this.#grid = grid;
    this.#held = held;
  }

  /** Takes rows in time order, and gives the rows of each grid point before the last of them. */
  *take({ times, keys, values }: Rows): Generator<Rows> {
    for (let i = 0; i < keys.length; i++) {
      if (times[i] > this.#held.next) yield* this.until(times[i]);
      if (!isHoldMark(values[i])) this.#hold(times[i], keys[i], values[i]);
    }
  }

  /** The rows of each grid point before `time`. Once nothing is held, the rest of a gap costs nothing. */
  *until(time: number): Generator<Rows> {
    const { step } = this.#grid;
    const held = this.#held;
    while (held.next < time) {
      const rows = this.#rowsAt(held.next);
      held.next = rows.keys.length > 0 ? held.next + step : Math.ceil(time / step) * step;
      if (rows.keys.length > 0) yield rows;
    }
  }

  /** Ends the holds of these plugs, or of all, and gives a mark for each that was still held. */
  release(time: number, keys: Iterable<number> = this.#held.times.keys()): Rows {
    const { times, values } = this.#held;
    const held = [...keys].filter((key) => values[key] !== UNAVAILABLE && time - times[key] <= this.#grid.maxGap);
    for (const key of held) values[key] = UNAVAILABLE;
    return columnsOf(held.map((key) => ({ time, key, value: UNAVAILABLE })));
  }

  /** If time has been set back to before the next grid point, the grid goes on from there. Holds keep their age. */
  goOnFrom(time: number): void {
    const held = this.#held;
    const next = Math.ceil(time / this.#grid.step) * this.#grid.step;
    if (held.next <= next) return;
    for (const key of held.times.keys()) held.times[key] -= held.next - next;
    held.next = next;
  }

  #hold(time: number, key: number, value: number): void {
    const { times, values } = this.#held;
    while (times.length <= key) {
      times.push(-1);
      values.push(UNAVAILABLE);
    }
    // Of several loads in one instant the greatest is held, so that it does not matter which socket brought which.
    values[key] = time === times[key] && value !== UNAVAILABLE ? Math.max(value, values[key]) : value;
    times[key] = time;
  }

  #rowsAt(point: number): Rows {
    const { times, values } = this.#held;
    const rows = allocateRows(times.length);
    let size = 0;
    for (let key = 0; key < times.length; key++) {
      if (values[key] === UNAVAILABLE || point - times[key] > this.#grid.maxGap) continue;
      rows.times[size] = point;
      rows.keys[size] = key;
      rows.values[size++] = values[key];
    }
    return viewRows(rows, 0, size);
  }
}

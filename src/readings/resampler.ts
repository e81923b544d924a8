import type { Holds } from './holds.js';
import { LOWEST_LOAD, UNAVAILABLE } from './marks.js';
import { allocateRows, columnsOf, type Row, type Rows, viewRows } from './rows.js';

/**
 * Turns reports and marks into the rows that the models count, in time order: each held load at every multiple of the
 * step from the Unix epoch, and the other plugs' loads as they are. With no step, all loads count as they are.
 */
export class Resampler {
  readonly #holds: Holds;
  readonly #step: number | undefined;
  /** The first grid point that has not been given. */
  #next: number;

  constructor(holds: Holds, step: number | undefined, from: number = 0) {
    this.#holds = holds;
    this.#step = step;
    this.#next = step === undefined ? Infinity : Math.ceil(from / step) * step;
  }

  /** Takes rows in time order. Of the grid, it gives the points before the last of them. */
  *take({ times, keys, values }: Rows): Generator<Rows> {
    const counted: Row[] = [];
    for (let i = 0; i < keys.length; i++) {
      const [time, key, value] = [times[i], keys[i], values[i]];
      if (time > this.#next) {
        if (counted.length > 0) yield columnsOf(counted.splice(0));
        yield* this.until(time);
      }
      this.#holds.take(time, key, value);
      const isOnGrid = this.#step !== undefined && this.#holds.isHeld(key);
      if (value >= LOWEST_LOAD && !isOnGrid) counted.push({ time, key, value });
    }
    if (counted.length > 0) yield columnsOf(counted);
  }

  /** The rows of each grid point before `time`. Once nothing is held, the rest of a gap costs nothing. */
  *until(time: number): Generator<Rows> {
    const step = this.#step;
    while (step !== undefined && this.#next < time) {
      const rows = this.#rowsAt(this.#next);
      this.#next = rows.keys.length > 0 ? this.#next + step : Math.ceil(time / step) * step;
      if (rows.keys.length > 0) yield rows;
    }
  }

  #rowsAt(point: number): Rows {
    const rows = allocateRows(this.#holds.size);
    let size = 0;
    for (let key = 0; key < rows.keys.length; key++) {
      const value = this.#holds.loadAt(key, point);
      if (value === UNAVAILABLE) continue;
      rows.times[size] = point;
      rows.keys[size] = key;
      rows.values[size++] = value;
    }
    return viewRows(rows, 0, size);
  }
}

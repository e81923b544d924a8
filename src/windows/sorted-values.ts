import { withRoom } from './levels.js';

/** All of a sliding window's values in rising order. Each change costs one pass over them. */
export class SortedValues {
  #values = new Int32Array(0);
  #size = 0;

  /** Valid until the next change. */
  get values(): Int32Array {
    return this.#values.subarray(0, this.#size);
  }

  add(columns: readonly Int32Array[]): void {
    const entering = joined(columns).sort();
    this.#values = withRoom(this.#values, this.#size + entering.length);
    const values = this.#values;
    for (let old = this.#size - 1, next = entering.length - 1; next >= 0; ) {
      values[old + next + 1] = old >= 0 && values[old] > entering[next] ? values[old--] : entering[next--];
    }
    this.#size += entering.length;
  }

  remove(columns: readonly Int32Array[]): void {
    const leaving = joined(columns).sort();
    const values = this.#values;
    let gone = 0;
    for (let i = 0; i < this.#size; i++) {
      if (gone < leaving.length && values[i] === leaving[gone]) gone++;
      else values[i - gone] = values[i];
    }
    this.#size -= gone;
  }
}

/** A copy of the columns, one after another. */
export function joined(columns: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(columns.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const column of columns) {
    all.set(column, at);
    at += column.length;
  }
  return all;
}

import { type KeyedValues, withRoom } from './levels.js';

const NO_VALUES = new Int32Array(0);

/**
 * A sorted copy of each key's values in a sliding window. A change costs a move of memory that grows with the window,
 * so this is for a level of which nothing is known.
 */
export class SortedByKey {
  readonly #sorted: { values: Int32Array; size: number }[] = [];

  add({ keys, values }: KeyedValues): void {
    for (let i = 0; i < keys.length; i++) {
      while (this.#sorted.length <= keys[i]) this.#sorted.push({ values: new Int32Array(0), size: 0 });
      const own = this.#sorted[keys[i]];
      if (own.size === own.values.length) own.values = withRoom(own.values, own.size + 16);
      const at = placeAfter(own.values, own.size, values[i]);
      own.values.copyWithin(at + 1, at, own.size++);
      own.values[at] = values[i];
    }
  }

  remove({ keys, values }: KeyedValues): void {
    for (let i = 0; i < keys.length; i++) {
      const own = this.#sorted[keys[i]];
      const at = placeAfter(own.values, own.size, values[i]);
      own.values.copyWithin(at - 1, at, own.size--);
    }
  }

  /** In rising order. Valid until the next change. */
  valuesOf(key: number): Int32Array {
    const own = this.#sorted[key];
    return own ? own.values.subarray(0, own.size) : NO_VALUES;
  }
}

/** The index of the first value that is greater. */
function placeAfter(sorted: Int32Array, size: number, value: number): number {
  let low = 0;
  for (let high = size; low < high; ) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

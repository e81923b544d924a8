import { type KeyedValues, withRoom } from './levels.js';

/**
 * Each key's exact median over a sliding window, from a sorted copy of its values. A change costs a short move of
 * memory, so this is for where the medians themselves are needed, and not only how they compare with the overall one.
 */
export class KeyMedians {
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

  /** A key's median as a numerator and a denominator, which is 0 if it has no values. */
  quotientOf(key: number): [number, number] {
    const { values, size } = this.#sorted[key] ?? { size: 0 };
    return size === 0 ? [0, 0] : [values[(size - 1) >> 1] + values[size >> 1], 2];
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

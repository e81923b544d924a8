import { type Quantile, ranksOf } from './quantile.js';

const BUCKET_BITS = 8;
const GROUP_BITS = 11;

/** Distinct values in rising order, and how often each occurs. */
export interface Histogram {
  readonly values: readonly number[];
  readonly counts: readonly number[];
}

export function histogramOf(column: Int32Array): Histogram {
  const values: number[] = [];
  const counts: number[] = [];
  for (const value of column.slice().sort()) {
    if (value === values[values.length - 1]) counts[counts.length - 1]++;
    else {
      values.push(value);
      counts.push(1);
    }
  }
  return { values, counts };
}

interface Group {
  readonly sizes: Float64Array;
  readonly buckets: (Map<number, number> | undefined)[];
}

/** An ordered count of values that takes histograms in and out. Its memory follows the number of distinct values. */
export class ValueCounts {
  size = 0;
  readonly #groupSizes = new Float64Array(2 ** (31 - BUCKET_BITS - GROUP_BITS));
  readonly #groups = new Map<number, Group>();

  change({ values, counts }: Histogram, sign: number): void {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      const by = sign * counts[i];
      const index = value >> (BUCKET_BITS + GROUP_BITS);
      const { sizes, buckets } = this.#groupAt(index);
      const at = (value >> BUCKET_BITS) & ((1 << GROUP_BITS) - 1);
      const bucket = buckets[at] ?? new Map<number, number>();
      const count = (bucket.get(value) ?? 0) + by;
      if (count === 0) bucket.delete(value);
      else bucket.set(value, count);
      sizes[at] += by;
      buckets[at] = sizes[at] === 0 ? undefined : bucket;
      this.#groupSizes[index] += by;
      this.size += by;
    }
  }

  /** The sum of the quantile's two values. There must be some. */
  twiceQuantile(quantile: Quantile): number {
    const [lower, upper] = ranksOf(quantile, this.size);
    return this.#valueAt(lower) + this.#valueAt(upper);
  }

  #valueAt(rank: number): number {
    let rest = rank;
    let index = 0;
    while (rest >= this.#groupSizes[index]) rest -= this.#groupSizes[index++];
    const { sizes, buckets } = this.#groupAt(index);
    let at = 0;
    while (rest >= sizes[at]) rest -= sizes[at++];
    let value = ((index << GROUP_BITS) + at) * 2 ** BUCKET_BITS;
    for (const end = value + 2 ** BUCKET_BITS; value < end; value++) {
      rest -= buckets[at]?.get(value) ?? 0;
      if (rest < 0) return value;
    }
    throw new RangeError('more values were taken out than put in');
  }

  #groupAt(index: number): Group {
    let group = this.#groups.get(index);
    if (!group) {
      group = { sizes: new Float64Array(1 << GROUP_BITS), buckets: new Array(1 << GROUP_BITS).fill(undefined) };
      this.#groups.set(index, group);
    }
    return group;
  }
}

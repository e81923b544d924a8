import { lowerRankOf, type Quantile, upperRankOf } from './quantile.js';

/** Values below this, which in milliwatts is 4 kW, are counted in an array, and the rarer ones above it in maps. */
const DENSE = 1 << 22;
const BUCKET_BITS = 8;
const GROUP_BITS = 16;
const BUCKETS_A_GROUP = 1 << (GROUP_BITS - BUCKET_BITS);

/** An ordered count of values that are not negative. Its arrays take memory only where values have been. */
export class ValueCounts {
  size = 0;
  readonly #dense = new Float64Array(DENSE);
  /** By bucket, then by value. */
  readonly #sparse = new Map<number, Map<number, number>>();
  readonly #buckets = new Float64Array(2 ** (31 - BUCKET_BITS));
  readonly #groups = new Float64Array(2 ** (31 - GROUP_BITS));

  /** @param sign 1 to add them, and -1 to take them out. */
  change(values: Int32Array, sign: number): void {
    const [dense, buckets, groups] = [this.#dense, this.#buckets, this.#groups];
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value < DENSE) dense[value] += sign;
      else this.#changeSparse(value, sign);
      buckets[value >> BUCKET_BITS] += sign;
      groups[value >> GROUP_BITS] += sign;
    }
    this.size += sign * values.length;
  }

  /** The sum of the quantile's two values. There must be some. */
  twiceQuantile(quantile: Quantile): number {
    return this.#valueAt(lowerRankOf(quantile, this.size)) + this.#valueAt(upperRankOf(quantile, this.size));
  }

  #changeSparse(value: number, sign: number): void {
    const counts = this.#sparse.get(value >> BUCKET_BITS) ?? new Map<number, number>();
    const count = (counts.get(value) ?? 0) + sign;
    if (count === 0) counts.delete(value);
    else counts.set(value, count);
    if (counts.size === 0) this.#sparse.delete(value >> BUCKET_BITS);
    else this.#sparse.set(value >> BUCKET_BITS, counts);
  }

  #valueAt(rank: number): number {
    let rest = rank;
    let group = 0;
    while (rest >= this.#groups[group]) rest -= this.#groups[group++];
    let bucket = group * BUCKETS_A_GROUP;
    while (rest >= this.#buckets[bucket]) rest -= this.#buckets[bucket++];
    const sparse = this.#sparse.get(bucket);
    for (let value = bucket * 2 ** BUCKET_BITS, end = value + 2 ** BUCKET_BITS; value < end; value++) {
      rest -= sparse ? (sparse.get(value) ?? 0) : this.#dense[value];
      if (rest < 0) return value;
    }
    throw new RangeError('more values were taken out than put in');
  }
}

import type { ChangedKeys } from './changed-keys.js';
import { type KeyedValues, withRoom } from './levels.js';
import { glanceAt } from './packed-blocks.js';
import { lowerRankOf, type Quantile, upperRankOf } from './quantile.js';
import { ValueIndex } from './value-index.js';

/** The share of a window's values, on each side of the quantile, that a new band takes in. */
const MARGIN = 0.03;
const SAMPLE_SIZE = 4096;
const FEW_VALUES = 8192;
const GREATEST = 0x7fffffff;

/**
 * The order of a sliding window's values near one quantile. Values outside the band are only counted, which spares
 * most of them the index's cache misses. When the quantile leaves the band, one pass over the window makes a new one;
 * that takes a change of MARGIN of its values, so the cost for each value stays constant.
 */
export class RankBand {
  size = 0;
  /** Oldest first, from `#oldest` on. They are the caller's own blocks, not copies. */
  #blocks: (KeyedValues | undefined)[] = [];
  #oldest = 0;
  readonly #quantile: Quantile;
  readonly #index = new ValueIndex();
  /** The band is `[low, high]`, and is empty at first. */
  #low = 0;
  #high = -1;
  readonly #fewValues: number;
  /** The size at which a band of all values is narrowed. */
  #narrowAt = Infinity;
  #below = 0;
  #inside = 0;
  #keys = new Int32Array(0);
  #values = new Int32Array(0);

  /** @param fewValues up to so many, the band takes in all: their index fits the cache, and the quantile moves fast. */
  constructor(quantile: Quantile, fewValues: number = FEW_VALUES) {
    this.#fewValues = fewValues;
    this.#quantile = quantile;
  }

  /** The window's blocks, oldest first. */
  get blocks(): KeyedValues[] {
    return this.#blocks.filter((block) => block !== undefined);
  }

  add(block: KeyedValues): void {
    this.#blocks.push(block);
    this.size += block.keys.length;
    this.#enter(block);
  }

  /** Removes the block that was added longest ago. */
  remove(block: KeyedValues): void {
    this.#blocks[this.#oldest++] = undefined;
    if (2 * this.#oldest > this.#blocks.length) {
      this.#blocks = this.#blocks.slice(this.#oldest);
      this.#oldest = 0;
    }
    this.size -= block.keys.length;
    const count = this.#pick(block, -1);
    this.#index.remove(this.#keys, this.#values, count);
  }

  /** Makes sure that the band holds the quantile's values, and says whether it had to move. */
  centre(): boolean {
    if (this.size < this.#narrowAt && this.#holdsQuantile()) return false;
    this.#narrowAt = Infinity;
    if (this.size > this.#fewValues) this.#narrow();
    if (!this.#holdsQuantile()) {
      this.#moveTo(0, GREATEST);
      this.#narrowAt = 2 * Math.max(this.size, this.#fewValues);
    }
    return true;
  }

  /** The value that has `rank` values before it in sorted order. It must be in the band. */
  valueAt(rank: number): number {
    return this.#index.valueAt(rank - this.#below);
  }

  /** For each value in `(low, high]`, which must be in the band, adds `sign` to its key's total, and notes the key. */
  countBetween(low: number, high: number, sign: number, totals: Int32Array, changed: ChangedKeys): void {
    this.#index.countBetween(low, high, sign, totals, changed);
  }

  #holdsQuantile(): boolean {
    const quantile = this.#quantile;
    return (
      this.#below <= lowerRankOf(quantile, this.size) && upperRankOf(quantile, this.size) < this.#below + this.#inside
    );
  }

  #narrow(): void {
    const sample = this.#sample();
    const at = (share: number): number | undefined => sample[Math.floor(share * sample.length)];
    const share = this.#quantile.percent / 100;
    this.#moveTo(at(share - MARGIN) ?? 0, at(share + MARGIN) ?? GREATEST);
  }

  /** Sorted. Its steps are uneven, so that they do not fall in with the order in which keys take turns. */
  #sample(): Int32Array {
    const step = Math.max(1, this.size / SAMPLE_SIZE);
    const sample: number[] = [];
    let next = 0;
    for (const block of this.blocks) {
      const { values } = glanceAt(block);
      for (; next < values.length; next += 1 + Math.floor(2 * (step - 1) * ((sample.length * 0.618034) % 1)))
        sample.push(values[next]);
      next -= values.length;
    }
    return Int32Array.from(sample).sort();
  }

  #moveTo(low: number, high: number): void {
    this.#index.clear();
    [this.#low, this.#high, this.#below, this.#inside] = [low, high, 0, 0];
    for (const block of this.blocks) this.#enter(glanceAt(block));
  }

  #enter(block: KeyedValues): void {
    const count = this.#pick(block, 1);
    this.#index.add(this.#keys, this.#values, count);
  }

  /** Counts a block in or out, and gathers its records that are in the band. No branch depends on a value. */
  #pick({ keys, values }: KeyedValues, sign: number): number {
    this.#keys = withRoom(this.#keys, keys.length);
    this.#values = withRoom(this.#values, keys.length);
    const pickedKeys = this.#keys;
    const pickedValues = this.#values;
    const low = this.#low;
    const high = this.#high;
    let below = 0;
    let count = 0;
    for (let i = 0; i < keys.length; i++) {
      const value = values[i];
      pickedKeys[count] = keys[i];
      pickedValues[count] = value;
      below += (value - low) >>> 31;
      count += ~((value - low) | (high - value)) >>> 31;
    }
    this.#below += sign * below;
    this.#inside += sign * count;
    return count;
  }
}

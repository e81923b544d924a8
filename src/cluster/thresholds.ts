import type { ModelName } from '../models/results.js';
import type { Fraction } from '../windows/levels.js';
import { ValueCounts } from '../windows/value-counts.js';
import type { Change } from './partial.js';

/** One window over all partitions, as far as the three thresholds need it. */
export class WindowThresholds {
  size = 0;
  readonly #length: number;
  readonly #hasMedian: boolean;
  readonly #values = new ValueCounts();
  #sum = 0n;
  /** By batch end, oldest first: twice the batch's median, times its count. */
  readonly #weighted = new Map<number, bigint>();
  #weightedSum = 0n;

  constructor(length: number, hasMedian: boolean) {
    this.#length = length;
    this.#hasMedian = hasMedian;
  }

  /** Moves on to the batch that ends at `end`. */
  slide(end: number, entering: readonly Change[], leaving: readonly Change[], weightedMedian: bigint): void {
    for (const change of entering) this.#apply(change, 1);
    for (const change of leaving) this.#apply(change, -1);
    this.#weighted.set(end, weightedMedian);
    this.#weightedSum += weightedMedian;
    for (const [time, weighted] of this.#weighted) {
      if (time > end - this.#length) break;
      this.#weighted.delete(time);
      this.#weightedSum -= weighted;
    }
  }

  thresholdOf(model: ModelName): Fraction | undefined {
    if (this.size === 0) return undefined;
    if (model === 'median') return { numerator: BigInt(this.#values.twiceMedian()), denominator: 2n };
    if (model === 'mean') return { numerator: this.#sum, denominator: BigInt(this.size) };
    return { numerator: this.#weightedSum, denominator: 2n * BigInt(this.size) };
  }

  #apply({ count, sum, histogram }: Change, sign: number): void {
    this.size += sign * count;
    this.#sum += BigInt(sign) * sum;
    if (this.#hasMedian) this.#values.change(histogram, sign);
  }
}

const oneBatch = new ValueCounts();

/** Twice the median of all partitions' new readings, times their count. */
export function weightedMedianOf(entering: readonly Change[]): bigint {
  for (const { histogram } of entering) oneBatch.change(histogram, 1);
  const weighted = oneBatch.size === 0 ? 0n : BigInt(oneBatch.twiceMedian()) * BigInt(oneBatch.size);
  for (const { histogram } of entering) oneBatch.change(histogram, -1);
  return weighted;
}

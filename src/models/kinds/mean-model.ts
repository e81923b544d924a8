import type { Loads } from '../../readings/cleaner.js';
import { twiceBlockMedian } from '../../windows/block-medians.js';
import { twiceMedian } from '../../windows/select.js';
import { exactSum, SlidingMean } from '../../windows/sliding-mean.js';
import { joined } from '../../windows/sorted-values.js';
import { type Change, type MergedLevel, type Model, sliding, type Windowed } from '../model.js';

/** One batch's readings of all plugs, whether they are at hand or spread over a cluster. */
interface Batch {
  readonly count: number;
  sum(): bigint;
  /** Only for a definition that sets `needsOrder`. */
  twiceMedian(): number;
}

/** A mean over the window of terms that each batch gives. */
interface MeanDefinition {
  /** The factor by which the terms are scaled to make them whole. */
  readonly scale?: number;
  readonly needsOrder?: boolean;
  /** For each reading, its term in its plug's level. */
  terms(loads: Loads): Int32Array | Uint32Array;
  /** The sum of the batch's terms in the threshold. */
  total(batch: Batch): bigint;
}

export function meanModel(name: string, definition: MeanDefinition): Model {
  const { scale = 1, needsOrder, terms, total } = definition;
  const levels: Windowed<SlidingMean> = (loads) =>
    sliding(
      loads.mapBlocks((block) => ({ keys: block.keys, values: terms(block), total: total(batchOf(block)) })),
      () => new SlidingMean(scale),
    );
  return {
    name,
    levels,
    plugLevels: levels,
    threshold: (window) => mergedMean(definition, window),
    readsValues: needsOrder ? ['entering'] : [],
  };
}

function batchOf(block: Loads): Batch {
  return { count: block.keys.length, sum: () => exactSum(block.values), twiceMedian: () => twiceBlockMedian(block) };
}

function mergedMean({ scale = 1, total }: MeanDefinition, window: number): MergedLevel {
  /** By batch end, oldest first. */
  const batches = new Map<number, { count: number; total: bigint }>();
  let [count, numerator] = [0, 0n];
  return (end, entering) => {
    const batch = mergedBatch(entering);
    if (batch.count > 0) {
      const entry = { count: batch.count, total: total(batch) };
      batches.set(end, entry);
      count += entry.count;
      numerator += entry.total;
    }
    for (const [time, old] of batches) {
      if (time > end - window) break;
      batches.delete(time);
      count -= old.count;
      numerator -= old.total;
    }
    return count === 0 ? undefined : { numerator, denominator: BigInt(scale * count) };
  };
}

function mergedBatch(parts: readonly Change[]): Batch {
  return {
    count: parts.reduce((all, { count }) => all + count, 0),
    sum: () => parts.reduce((all, { sum }) => all + sum, 0n),
    twiceMedian(): number {
      const all = joined(parts.map(({ values }) => values));
      return twiceMedian(all, all.length);
    },
  };
}

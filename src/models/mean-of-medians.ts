import { twiceBlockMedian, twiceKeyMedians } from '../windows/block-medians.js';
import { SlidingMean } from '../windows/sliding-mean.js';
import type { Model } from './model.js';

/**
 * The median of each batch, averaged over the window with the batch's count as its weight: so, the mean once
 * each reading is replaced by its batch's median. Medians are doubled to stay integers.
 */
export const meanOfMedians: Model<SlidingMean> = (loads) => {
  const batches = loads.mapBlocks((batch) => ({
    keys: batch.keys,
    values: twiceKeyMedians(batch),
    total: BigInt(twiceBlockMedian(batch)) * BigInt(batch.keys.length),
  }));
  return (window) =>
    batches.reduceByKeyAndWindow((sums, terms) => sums.add(terms), {
      window,
      initial: () => new SlidingMean(2),
      inverse: (sums, terms) => sums.remove(terms),
    });
};

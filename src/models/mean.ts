import { exactSum, SlidingMean } from '../windows/sliding-mean.js';
import type { Model } from './model.js';

/** The sum of the readings over their count. */
export const mean: Model<SlidingMean> = (loads) => {
  const batches = loads.mapBlocks(({ keys, values }) => ({ keys, values, total: exactSum(values) }));
  return (window) =>
    batches.reduceByKeyAndWindow((sums, terms) => sums.add(terms), {
      window,
      initial: () => new SlidingMean(),
      inverse: (sums, terms) => sums.remove(terms),
    });
};

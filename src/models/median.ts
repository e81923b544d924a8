import { SlidingMedian } from '../windows/sliding-median.js';
import type { Model } from './model.js';

/** The middle reading, or the mean of the two middle ones. */
export const median: Model = (loads) => (window) =>
  loads.reduceByKeyAndWindow((order, block) => order.add(block), {
    window,
    initial: () => new SlidingMedian(),
    inverse: (order, block) => order.remove(block),
  });

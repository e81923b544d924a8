import { twiceKeyMedians } from '../windows/block-medians.js';
import { meanModel } from './kinds/mean-model.js';
import type { Model } from './model.js';

/**
 * The median of each batch, averaged over the window with the batch's count as its weight: so, the mean once
 * each reading is replaced by its batch's median. Medians are doubled to stay integers.
 */
export const meanOfMedians: Model = meanModel('mean-of-medians', {
  scale: 2,
  needsOrder: true,
  terms: twiceKeyMedians,
  total: (batch) => BigInt(batch.twiceMedian()) * BigInt(batch.count),
});

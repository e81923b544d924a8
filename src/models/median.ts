import { MEDIAN } from '../windows/quantile.js';
import { quantileModel } from './kinds/quantile-model.js';
import type { Model } from './model.js';

/** The middle reading, or the mean of the two middle ones. */
export const median: Model = quantileModel('median', MEDIAN);

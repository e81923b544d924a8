import { meanModel } from './kinds/mean-model.js';
import type { Model } from './model.js';

/** The sum of the readings over their count. */
export const mean: Model = meanModel('mean', { terms: ({ values }) => values, total: (batch) => batch.sum() });

import { quantileModel } from './kinds/quantile-model.js';
import type { Model } from './model.js';

/** `p1` to `p99`: of n readings in rising order, the one at rank ⌈n · N / 100⌉. */
export const percentiles: readonly Model[] = Array.from({ length: 99 }, (_, i) =>
  quantileModel(`p${i + 1}`, { percent: i + 1, isAveraged: false }),
);

import { KeyQuantiles } from '../../windows/key-quantiles.js';
import type { Quantile } from '../../windows/quantile.js';
import { SlidingQuantile } from '../../windows/sliding-quantile.js';
import { ValueCounts } from '../../windows/value-counts.js';
import { type MergedLevel, type Model, sliding } from '../model.js';

/** The reading at a place in rising order. */
export function quantileModel(name: string, quantile: Quantile): Model {
  return {
    name,
    levels: (loads) => sliding(loads, () => new SlidingQuantile(quantile)),
    plugLevels: (loads) => sliding(loads, () => new KeyQuantiles(quantile)),
    threshold: () => mergedQuantile(quantile),
    readsValues: ['entering', 'leaving'],
  };
}

function mergedQuantile(quantile: Quantile): MergedLevel {
  const counts = new ValueCounts();
  return (_end, entering, leaving) => {
    for (const { values } of entering) counts.change(values, 1);
    for (const { values } of leaving) counts.change(values, -1);
    return counts.size === 0 ? undefined : { numerator: BigInt(counts.twiceQuantile(quantile)), denominator: 2n };
  };
}

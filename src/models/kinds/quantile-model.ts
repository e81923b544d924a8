import { type Quantile, ranksOf } from '../../windows/quantile.js';
import { SlidingQuantile } from '../../windows/sliding-quantile.js';
import { SortedByKey } from '../../windows/sorted-by-key.js';
import { ValueCounts } from '../../windows/value-counts.js';
import { type MergedLevel, type Model, type PlugLevels, sliding } from '../model.js';

/** The reading at a place in rising order. */
export function quantileModel(name: string, quantile: Quantile): Model {
  return {
    name,
    levels: (loads) => sliding(loads, () => new SlidingQuantile(quantile)),
    plugLevels: (loads) => (window) =>
      sliding(loads, () => new SortedByKey())(window).map((sorted) => plugQuantiles(sorted, quantile)),
    threshold: () => mergedQuantile(quantile),
    histograms: ['entering', 'leaving'],
  };
}

function plugQuantiles(sorted: SortedByKey, quantile: Quantile): PlugLevels {
  return {
    quotientOf(key): [number, number] {
      const values = sorted.valuesOf(key);
      if (values.length === 0) return [0, 0];
      const [lower, upper] = ranksOf(quantile, values.length);
      return [values[lower] + values[upper], 2];
    },
  };
}

function mergedQuantile(quantile: Quantile): MergedLevel {
  const counts = new ValueCounts();
  return (_end, entering, leaving) => {
    for (const { histogram } of entering) counts.change(histogram, 1);
    for (const { histogram } of leaving) counts.change(histogram, -1);
    return counts.size === 0 ? undefined : { numerator: BigInt(counts.twiceQuantile(quantile)), denominator: 2n };
  };
}

import type { Pair, Reducer } from '../keys/pair.js';
import type { WindowAggregate } from '../nodes/window-node.js';
import { batchTotals } from './batch-totals.js';
import { reduceByKey } from './reduce-by-key.js';
import { runningTotals } from './running-totals.js';

export function reduceByKeyAndWindow<K, V>(f: Reducer<V>, inverse?: Reducer<V>): WindowAggregate<Pair<K, V>, [K, V]> {
  const summarize = (pairs: readonly Pair<K, V>[]): [K, V][] => reduceByKey(pairs, f);
  return inverse ? runningTotals(summarize, f, inverse) : batchTotals(summarize);
}

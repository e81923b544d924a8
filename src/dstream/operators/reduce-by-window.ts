import type { Reducer } from '../keys/pair.js';
import type { WindowAggregate } from '../nodes/window-node.js';
import { batchTotals } from './batch-totals.js';
import { reduce } from './reduce.js';
import { runningTotals } from './running-totals.js';

export function reduceByWindow<T>(f: Reducer<T>, inverse?: Reducer<T>): WindowAggregate<T, T> {
  if (!inverse) return batchTotals((elements: readonly T[]) => reduce(elements, f));
  const underOneKey = (batch: readonly T[]): [number, T][] => reduce(batch, f).map((total) => [0, total]);
  const totals = runningTotals(underOneKey, f, inverse);
  return { ...totals, read: (batches) => totals.read(batches).map(([, total]) => total) };
}

import type { WindowAggregate } from '../nodes/window-node.js';
import { countByValue } from './count-by-value.js';
import { runningTotals } from './running-totals.js';

export function countByValueAndWindow<T>(): WindowAggregate<T, [T, number]> {
  return runningTotals<T, T, number>(
    countByValue,
    (a, b) => a + b,
    (a, b) => a - b,
  );
}

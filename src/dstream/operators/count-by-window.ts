import type { WindowAggregate } from '../nodes/window-node.js';

export function countByWindow<T>(): WindowAggregate<T, number> {
  let count = 0;
  return {
    add(batch): void {
      count += batch.length;
    },
    remove(batch): void {
      count -= batch.length;
    },
    read: () => [count],
  };
}

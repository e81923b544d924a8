import type { WindowAggregate } from '../nodes/window-node.js';

/** A window without an inverse: each batch is reduced once, and each result reduces those totals. */
export function batchTotals<In, Out extends In>(reduce: (elements: readonly In[]) => Out[]): WindowAggregate<In, Out> {
  const totals: Out[][] = [];
  return {
    add: (batch) => void totals.push(reduce(batch)),
    remove: () => void totals.shift(),
    read: () => reduce(totals.flat()),
  };
}

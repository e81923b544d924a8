import { identityOf } from '../keys/identity.js';
import type { Pair, Reducer } from '../keys/pair.js';
import type { WindowAggregate } from '../nodes/window-node.js';

/** Checkpoints store these as they are. */
interface Total<K, V> {
  readonly key: K;
  value: V;
  /** How many batches in the window have the key. */
  batches: number;
}

/**
 * A total for each key, kept by adding what enters the window and taking out what leaves. `summarize` gives a
 * batch's own totals, each key once. Rounding and the order of keys depend on batches that have left, hence the snapshot.
 */
export function runningTotals<In, K, V>(
  summarize: (batch: readonly In[]) => readonly Pair<K, V>[],
  reduce: Reducer<V>,
  inverse: Reducer<V>,
): WindowAggregate<In, [K, V]> {
  let totals = new Map<unknown, Total<K, V>>();
  return {
    add(batch): void {
      for (const [key, value] of summarize(batch)) {
        const identity = identityOf(key);
        const total = totals.get(identity);
        if (total) {
          total.value = reduce(total.value, value);
          total.batches++;
        } else totals.set(identity, { key, value, batches: 1 });
      }
    },
    remove(batch): void {
      for (const [key, value] of summarize(batch)) {
        const identity = identityOf(key);
        const total = totals.get(identity);
        if (!total) throw new Error('a key changed while it was in the window; copy it instead of changing it');
        if (--total.batches === 0) totals.delete(identity);
        else total.value = inverse(total.value, value);
      }
    },
    read: () => Array.from(totals.values(), ({ key, value }) => [key, value]),
    snapshot: {
      save: () => [...totals.values()],
      restore(saved): void {
        totals = new Map((saved as Total<K, V>[]).map((total) => [identityOf(total.key), total]));
      },
    },
  };
}

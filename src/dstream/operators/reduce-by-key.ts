import { identityOf } from '../keys/identity.js';
import { checkedPair, type Pair, type Reducer } from '../keys/pair.js';

/** Keys come in the order of their first appearance. */
export function reduceByKey<K, V>(pairs: readonly Pair<K, V>[], f: Reducer<V>): [K, V][] {
  const totals = new Map<unknown, [K, V]>();
  for (const pair of pairs) {
    const [key, value] = checkedPair(pair);
    const identity = identityOf(key);
    const total = totals.get(identity);
    if (total) total[1] = f(total[1], value);
    else totals.set(identity, [key, value]);
  }
  return [...totals.values()];
}

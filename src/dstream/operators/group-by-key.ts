import { identityOf } from '../keys/identity.js';
import { checkedPair, type Pair } from '../keys/pair.js';

/** Each key with its values, under the key's identity, in the order of first appearance. */
export function groupsOf<K, V>(pairs: readonly Pair<K, V>[]): Map<unknown, [K, V[]]> {
  const groups = new Map<unknown, [K, V[]]>();
  for (const pair of pairs) {
    const [key, value] = checkedPair(pair);
    const identity = identityOf(key);
    const group = groups.get(identity);
    if (group) group[1].push(value);
    else groups.set(identity, [key, [value]]);
  }
  return groups;
}

export function groupByKey<K, V>(pairs: readonly Pair<K, V>[]): [K, V[]][] {
  return [...groupsOf(pairs).values()];
}

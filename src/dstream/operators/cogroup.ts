import type { Pair } from '../keys/pair.js';
import { groupsOf } from './group-by-key.js';

/** The left side's keys come first, then those that only the right side has. */
export function cogroup<K, V, W>(left: readonly Pair<K, V>[], right: readonly Pair<K, W>[]): [K, [V[], W[]]][] {
  const all: [K, [V[], W[]]][] = [];
  const unmatched = groupsOf(right);
  for (const [identity, [key, values]] of groupsOf(left)) {
    all.push([key, [values, unmatched.get(identity)?.[1] ?? []]]);
    unmatched.delete(identity);
  }
  for (const [key, values] of unmatched.values()) all.push([key, [[], values]]);
  return all;
}

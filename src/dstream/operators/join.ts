/** What stands in for a side that lacks the key. */
export const orMissing = <T>(values: T[]): (T | undefined)[] => (values.length > 0 ? values : [undefined]);

/** Every combination of one key's values from the two sides. */
export function* join<K, V, W>(key: K, left: readonly V[], right: readonly W[]): Iterable<[K, [V, W]]> {
  for (const v of left) for (const w of right) yield [key, [v, w]];
}

/** An element of a keyed stream or RDD. */
export type Pair<K = unknown, V = unknown> = readonly [K, V];
export type KeyOf<T> = T extends Pair<infer K, unknown> ? K : never;
export type ValueOf<T> = T extends Pair<unknown, infer V> ? V : never;

/** Combines two values. It must be associative, and must not change its arguments. */
export type Reducer<T> = (a: T, b: T) => T;

/** Without types, a word would come apart into its first two letters in silence. */
export function checkedPair<K, V>(element: Pair<K, V>): Pair<K, V> {
  if (Array.isArray(element) && element.length === 2) return element;
  throw new TypeError('an element is not a [key, value] pair; map the elements to pairs first');
}

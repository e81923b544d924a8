import type { Reducer } from '../keys/pair.js';

/** One element, or none if there were none. */
export function reduce<T>(elements: readonly T[], f: Reducer<T>): T[] {
  return elements.length === 0 ? [] : [elements.reduce((a, b) => f(a, b))];
}

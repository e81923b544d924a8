export function flatMap<T, U>(elements: readonly T[], f: (element: T) => Iterable<U>): U[] {
  const all: U[] = [];
  for (const element of elements) for (const one of checkedIterable(f(element))) all.push(one);
  return all;
}

export function checkedIterable<T>(result: Iterable<T>): Iterable<T> {
  if (typeof result?.[Symbol.iterator] === 'function') return result;
  throw new TypeError('the function must return an array or another iterable');
}

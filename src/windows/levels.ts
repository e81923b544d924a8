/** Records in columns: `keys[i]` holds `values[i]`. Keys are small dense integers; values are not negative. */
export interface KeyedValues<Values = Int32Array> {
  readonly keys: Int32Array;
  readonly values: Values;
}

/** An exact quotient. The denominator is positive. */
export interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

// A verdict is 1 for having values plus 1 for being above, so that hot loops can add it up without a branch.
export const ABSENT = 0;
export const NOT_ABOVE = 1;
export const ABOVE = 2;

/** A statistic of a window's values, for each key and over all keys together. */
export interface Levels {
  /** The number of values in the window. */
  readonly size: number;
  /** The exact level of all values, or undefined when there are none. */
  overall(): Fraction | undefined;
  /** A key's own level, or undefined when it has no values. For display: `verdicts` is the exact comparison. */
  levelOf(key: number): number | undefined;
  /** For each key, ABSENT, NOT_ABOVE or ABOVE the overall level. Valid until the next call. */
  verdicts(): Uint8Array;
}

let latest: { keys?: Int32Array; span: number } = { span: 0 };

/** One more than the greatest key. Every aggregate asks this of the same block in turn, so the last answer is kept. */
export function keySpan(keys: Int32Array): number {
  if (keys === latest.keys) return latest.span;
  let greatest = -1;
  for (let i = 0; i < keys.length; i++) if (keys[i] > greatest) greatest = keys[i];
  latest = { keys, span: greatest + 1 };
  return latest.span;
}

/** A copy of `column` with room for at least `length` entries, or `column` itself if it has the room. */
export function withRoom<Column extends Int32Array | Float64Array | Uint8Array>(
  column: Column,
  length: number,
): Column {
  if (length <= column.length) return column;
  const grown = new (column.constructor as new (length: number) => Column)(Math.ceil(length * 1.125));
  grown.set(column);
  return grown;
}

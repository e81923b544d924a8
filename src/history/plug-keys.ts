import type { PlugName } from '../readings/plug-registry.js';
import { type Rows, viewRows } from '../readings/rows.js';
import type { Span } from './folder.js';
import type { ReadingColumns } from './parquet/decode-readings.js';

/** The key of a plug that is not wanted. */
export const LEFT_OUT = -1;
const UNKNOWN = -2;
/** With more combinations of a row group's names than this, a table of them is not worth its memory. */
const MOST_COMBINATIONS = 1 << 22;

/** Gives a plug's key by its names, just as they are spelled in a file. */
export type KeyOf = (house: string, household: string, plug: string) => number;

/** Asks `find` once for each plug. */
export function remembered(find: (name: PlugName) => number): KeyOf {
  const houses = new Map<string, Map<string, Map<string, number>>>();
  return (house, household, plug) => {
    const known = houses.get(house)?.get(household)?.get(plug);
    if (known !== undefined) return known;
    const key = find({ house, household, plug });
    const households = houses.get(house) ?? new Map<string, Map<string, number>>();
    houses.set(house, households.set(household, (households.get(household) ?? new Map()).set(plug, key)));
    return key;
  };
}

/**
 * A row group's readings of those times and of the plugs that are wanted, in the memory of its columns. No other
 * plug's key is asked for.
 */
export function keyedRows({ times, names, values }: ReadingColumns, { from, to }: Span, keyOf: KeyOf): Rows {
  const [
    { words: houses, indexes: houseAt },
    { words: households, indexes: householdAt },
    { words: plugs, indexes: plugAt },
  ] = names;
  const combinations = houses.length * households.length * plugs.length;
  const known = combinations <= MOST_COMBINATIONS ? new Int32Array(combinations).fill(UNKNOWN) : undefined;
  const rows = { times, keys: plugAt, values };
  let size = 0;
  for (let i = 0; i < times.length; i++) {
    if (times[i] < from || times[i] >= to) continue;
    const combination = (houseAt[i] * households.length + householdAt[i]) * plugs.length + plugAt[i];
    let key = known ? known[combination] : UNKNOWN;
    if (key === UNKNOWN) {
      key = keyOf(houses[houseAt[i]], households[householdAt[i]], plugs[plugAt[i]]);
      if (known) known[combination] = key;
    }
    if (key === LEFT_OUT) continue;
    rows.times[size] = times[i];
    rows.keys[size] = key;
    rows.values[size++] = values[i];
  }
  return viewRows(rows, 0, size);
}

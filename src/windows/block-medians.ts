import { type KeyedValues, keySpan, withRoom } from './levels.js';
import { twiceMedian } from './select.js';

const GREATEST = 0x7fffffff;

/** For each key, one more than the index of its last record. All zeros between calls. */
let lastOf = new Int32Array(0);
/** For each key, the count, sum, least and greatest of its values. All zeros between calls. */
let tallies = new Int32Array(0);
let previous = new Int32Array(0);
let gathered = new Int32Array(0);

/** Twice the median of all of a block's values. */
export function twiceBlockMedian({ values }: KeyedValues): number {
  if (values.length === 0) return 0;
  gathered = withRoom(gathered, values.length);
  gathered.set(values);
  return twiceMedian(gathered, values.length);
}

/** For each record, twice the median of the values that its key has in the block. */
export function twiceKeyMedians({ keys, values }: KeyedValues): Uint32Array {
  tallies = withRoom(tallies, 4 * keySpan(keys));
  const medians = new Uint32Array(keys.length);
  if (mediansOfFew(keys, values, tallies, medians)) return medians;
  lastOf = withRoom(lastOf, keySpan(keys));
  previous = withRoom(previous, keys.length);
  gathered = withRoom(gathered, keys.length);
  return chainAndSelect(keys, values, lastOf, previous, gathered, medians);
}

/** Up to three values have their median in their sum and extremes, which takes no branch. False if a key has more. */
function mediansOfFew(keys: Int32Array, values: Int32Array, tally: Int32Array, medians: Uint32Array): boolean {
  let excess = 0;
  let size = 0;
  for (; size < keys.length && excess >= 0; size++) {
    const at = 4 * keys[size];
    const value = values[size];
    excess = 2 - tally[at]++;
    tally[at + 1] += value;
    // The least is kept as its distance from the top, so that zero can stand for none.
    tally[at + 2] = greater(tally[at + 2], GREATEST - value);
    tally[at + 3] = greater(tally[at + 3], value);
  }
  for (let i = 0; i < size && excess >= 0; i++) {
    const at = 4 * keys[i];
    const ends = (GREATEST - tally[at + 2] + tally[at + 3]) | 0;
    const isThree = (2 - tally[at]) >> 31;
    medians[i] = (((tally[at + 1] - ends) << 1) & isThree) | (ends & ~isThree);
  }
  for (let i = 0; i < size; i++) for (let field = 0; field < 4; field++) tally[4 * keys[i] + field] = 0;
  return excess >= 0;
}

const greater = (a: number, b: number): number => (a - ((a - b) & ((a - b) >> 31))) | 0;

function chainAndSelect(
  keys: Int32Array,
  values: Int32Array,
  last: Int32Array,
  before: Int32Array,
  own: Int32Array,
  medians: Uint32Array,
): Uint32Array {
  for (let i = 0; i < keys.length; i++) {
    before[i] = last[keys[i]];
    last[keys[i]] = i + 1;
  }
  for (let i = 0; i < keys.length; i++) {
    const chain = last[keys[i]];
    if (chain === 0) continue;
    last[keys[i]] = 0;
    if (chain === i + 1) {
      medians[i] = 2 * values[i];
      continue;
    }
    let count = 0;
    for (let at = chain; at !== 0; at = before[at - 1]) own[count++] = values[at - 1];
    const twice = twiceMedian(own, count);
    for (let at = chain; at !== 0; at = before[at - 1]) medians[at - 1] = twice;
  }
  return medians;
}

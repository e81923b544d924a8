import { type KeyedValues, keySpan, withRoom } from './levels.js';
import { twiceMedian } from './select.js';

/** For each key, one more than the index of its last record. All zeros between calls. */
let lastOf = new Int32Array(0);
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
  lastOf = withRoom(lastOf, keySpan(keys));
  previous = withRoom(previous, keys.length);
  gathered = withRoom(gathered, keys.length);
  return chainAndSelect(keys, values, lastOf, previous, gathered);
}

function chainAndSelect(
  keys: Int32Array,
  values: Int32Array,
  last: Int32Array,
  before: Int32Array,
  own: Int32Array,
): Uint32Array {
  const medians = new Uint32Array(keys.length);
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

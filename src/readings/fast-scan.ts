import { type NumberedPlugs, SMALL_NUMBER } from './numbered-plugs.js';
import type { Rows } from './rows.js';

const LF = 10;
const CR = 13;
const COMMA = 44;
const POINT = 46;
const ZERO = 48;

/** Where a scan writes. `rows` and `starts` have room for every line that the bytes can hold. */
export interface ScanTarget {
  readonly rows: Rows;
  /** For each load row, the offset of its line. */
  readonly starts: Int32Array;
  size: number;
  work: number;
}

/**
 * Reads plain DEBS lines from `from` on, and returns the offset of the first line that is anything else.
 * `bytes` must end with a line feed: that stops every inner loop, so none checks its bounds.
 */
export function scanDebsLines(bytes: Uint8Array, from: number, plugs: NumberedPlugs, target: ScanTarget): number {
  const { times, keys, values } = target.rows;
  const { starts } = target;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let { size, work } = target;
  let start = from;
  // The last ten-digit timestamp and its comma, as three words. Most rows repeat it.
  let word0 = 0;
  let word1 = 0;
  let word2 = 0;
  let time = -1;
  while (start < bytes.length) {
    let at = start;
    let byte = bytes[at];
    while ((byte - ZERO) >>> 0 < 10) byte = bytes[++at];
    if (byte !== COMMA || at - start > 20 || ++at + 11 >= bytes.length) break;

    if (
      view.getInt32(at, true) === word0 &&
      view.getInt32(at + 4, true) === word1 &&
      view.getInt32(at + 7, true) === word2 &&
      time >= 0
    ) {
      at += 11;
    } else {
      const first = at;
      let seconds = 0;
      for (byte = bytes[at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) seconds = seconds * 10 + byte - ZERO;
      if (byte !== COMMA || at++ - first !== 10) break;
      time = seconds * 1000;
      word0 = view.getInt32(first, true);
      word1 = view.getInt32(first + 4, true);
      word2 = view.getInt32(first + 7, true);
    }

    let first = at;
    let value = 0;
    for (byte = bytes[at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) value = (value * 10 + byte - ZERO) | 0;
    if ((at - first - 1) >>> 0 >= 6) break;
    value = Math.imul(value, 1000);
    if (byte === POINT) {
      first = ++at;
      let fraction = 0;
      for (byte = bytes[at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) fraction = (fraction * 10 + byte - ZERO) | 0;
      const digits = at - first;
      if (digits > 3) break;
      value += digits === 3 ? fraction : digits === 2 ? fraction * 10 : fraction * 100;
    }
    if (byte !== COMMA) break;

    const property = bytes[at + 1] - ZERO;
    if (property >>> 0 > 1 || bytes[at + 2] !== COMMA) break;

    let plug = 0;
    first = at += 3;
    for (byte = bytes[at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) plug = (plug * 10 + byte - ZERO) | 0;
    if (byte !== COMMA || (at - first - 1) >>> 0 >= 5) break;
    let household = 0;
    first = ++at;
    for (byte = bytes[at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) household = (household * 10 + byte - ZERO) | 0;
    if (byte !== COMMA || (at - first - 1) >>> 0 >= 5 || (plug | household) >= SMALL_NUMBER) break;
    let house = 0;
    first = ++at;
    for (byte = bytes[at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) house = (house * 10 + byte - ZERO) | 0;
    if ((at - first - 1) >>> 0 >= 9) break;
    if (byte === CR) byte = bytes[++at];
    if (byte !== LF) break;

    if (property === 0) work++;
    else {
      times[size] = time;
      keys[size] = plugs.indexOf(house, household, plug);
      values[size] = value;
      starts[size++] = start;
    }
    start = at + 1;
  }
  target.size = size;
  target.work = work;
  return start;
}

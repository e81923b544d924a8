// biome-ignore-all lint/correctness/noPrecisionLoss: here, literals are 64-bit integers.
// AssemblyScript, built into dist/scan.wasm: the loop over plain DEBS lines. fast-scan.ts lays out its memory.
//
//     17,1377986401,19.927,1,11,0,0
//       ^id        ^ ^    ^  '------ the plug, looked up as text
//                  | dot  value's end
//                  timestamp's end
//
// One bit mask of the line's non-digits gives every field's place, with no loop over bytes.

import { digits, firstBytes, nonDigits, thousandths } from './digits';

export { scanPattern } from './pattern';

const LF: u8 = 10;
const CR: u8 = 13;
const COMMA: u8 = 44;
const POINT: u8 = 46;
/**
 * A plug's entry is 16 bytes of text, padded with zeros, and its index. A slot of the hash table holds an entry's address.
 * Entries lie in the order in which plugs came, which is much the order in which they come again.
 */
const ENTRIES: usize = 64;
const ENTRY_BYTES: usize = 20;
/** A line's span is its offset, then this many bits of its length. */
const LENGTH_BITS: usize = 6;

let times: usize = 0;
let keys: usize = 0;
let values: usize = 0;
let spans: usize = 0;
let table: usize = 0;
let tableMask: u32 = 0;

/** Words at address 0: load and work rows so far, the free slot for a plug that was not found, and the entries' end. */
const SIZE: usize = 0;
const WORK: usize = 4;
const MISSED: usize = 8;
const TOP: usize = 12;

/** The table must be empty. It is filled from the entries. */
export function layOut(
  timesAt: usize,
  keysAt: usize,
  valuesAt: usize,
  spansAt: usize,
  tableAt: usize,
  slots: u32,
): void {
  times = timesAt;
  keys = keysAt;
  values = valuesAt;
  spans = spansAt;
  table = tableAt;
  tableMask = slots - 1;
  for (let entry = ENTRIES; entry < load<usize>(TOP); entry += ENTRY_BYTES)
    store<usize>(slotOf(v128.load(entry)), entry);
}

/** The slot of the plug's entry, or the free one where that belongs. */
function slotOf(text: v128): usize {
  const mixed = (u64(i64x2.extract_lane(text, 0)) + u64(i64x2.extract_lane(text, 1)) * 0x2545f491) * 0x9e3779b97f4a7c15;
  let index = u32(((mixed ^ (mixed >> 32)) * 0x9e3779b97f4a7c15) >> 37);
  while (true) {
    const slot = table + usize((index++ & tableMask) << 2);
    const entry = load<usize>(slot);
    if (entry === 0 || !v128.any_true(v128.xor(v128.load(entry), text))) return slot;
  }
}

/**
 * Reads lines from `from` on, and returns the address of the first that is not plain DEBS or names an unknown plug.
 * The text starts at `origin`, ends with a line feed before `to`, and has 64 readable bytes after that.
 */
export function scan(origin: usize, from: usize, to: usize): usize {
  let size = load<usize>(SIZE);
  let work = load<u32>(WORK);
  let missed: usize = 0;
  // The last timestamp with the commas around it. Most rows repeat it.
  let stampHead: u64 = 0;
  let stampTail: u32 = 0;
  let time: f64 = 0;
  let line = from;
  while (line < to) {
    const a = v128.load(line);
    const b = v128.load(line, 16);
    const c = v128.load(line, 32);
    const feed = i8x16.splat(LF);
    let marks = nonDigits(a) | (nonDigits(b) << 16) | (nonDigits(c) << 32);
    let feeds = (u64(i8x16.bitmask(i8x16.eq(b, feed))) << 16) | (u64(i8x16.bitmask(i8x16.eq(c, feed))) << 32);
    if (feeds === 0) {
      marks |= nonDigits(v128.load(line, 48)) << 48;
      feeds = u64(i8x16.bitmask(i8x16.eq(v128.load(line, 48), feed))) << 48;
      if (feeds === 0) break;
    }
    // An earlier line feed would be a mark where a comma must be.
    const lineEnd = line + usize(ctz(feeds));

    const stamp = line + usize(ctz(marks));
    marks &= marks - 1;
    if (line + usize(ctz(marks)) !== stamp + 11) break;
    marks &= marks - 1;
    if (load<u64>(stamp) !== stampHead || load<u32>(stamp, 8) !== stampTail) {
      if (load<u8>(stamp) !== COMMA || load<u8>(stamp, 11) !== COMMA) break;
      stampHead = load<u64>(stamp);
      stampTail = load<u32>(stamp, 8);
      time = f64((digits(stamp + 1, 2) * 100000000 + digits(stamp + 3, 8)) * 1000);
    }

    const point = line + usize(ctz(marks));
    const hasPoint = usize(load<u8>(point) === POINT);
    marks &= marks - u64(hasPoint);
    const valueEnd = line + usize(ctz(marks));
    const whole = point - stamp - 12;
    const decimals = valueEnd - point - hasPoint;
    const property = load<u32>(valueEnd);
    if (whole - 1 > 6 || decimals > 3 || (property & 0xfffeff) !== 0x2c302c) break;

    const plug = valueEnd + 3;
    marks &= marks - 1;
    marks &= marks - 1;
    const plugEnd = line + usize(ctz(marks));
    marks &= marks - 1;
    const householdEnd = line + usize(ctz(marks));
    marks &= marks - 1;
    const houseEnd = line + usize(ctz(marks));
    if (load<u8>(plugEnd) !== COMMA || load<u8>(householdEnd) !== COMMA) break;
    if (plugEnd === plug || householdEnd === plugEnd + 1 || houseEnd === householdEnd + 1) break;
    if (houseEnd !== lineEnd && (houseEnd + 1 !== lineEnd || load<u8>(houseEnd) !== CR)) break;

    if ((property & 0x100) === 0) work++;
    else {
      const value = digits(stamp + 12, whole) * 1000 + thousandths(point + 1, decimals);
      if (value > 0x7fffffff || houseEnd - plug > 16) break;
      const text = firstBytes(v128.load(plug), houseEnd - plug);
      const slot = slotOf(text);
      const entry = load<usize>(slot);
      const span = i32(((line - origin) << LENGTH_BITS) | (houseEnd - line));
      if (entry === 0) {
        v128.store(load<usize>(TOP), text);
        store<i32>(spans + (size << 2), span);
        missed = slot;
        break;
      }
      store<f64>(times + (size << 3), time);
      store<i32>(keys + (size << 2), load<i32>(entry, 16));
      store<i32>(values + (size << 2), i32(value));
      store<i32>(spans + (size << 2), span);
      size++;
    }
    line = lineEnd + 1;
  }
  store<usize>(SIZE, size);
  store<u32>(WORK, work);
  store<usize>(MISSED, missed);
  return line;
}

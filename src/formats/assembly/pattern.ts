// biome-ignore-all lint/correctness/noPrecisionLoss: here, literals are 64-bit integers.
// AssemblyScript: the loop over lines that are written like one template, with one load each. It takes only the usual
// ones, and stops at any other. bytes/pattern-kernel.ts lays out its memory and writes its steps.

import { digits, firstBytes, nonDigits, thousandths } from './digits';

/** Reads the time that starts there, or gives NaN. */
declare function readTime(at: usize): f64;

/** Words at address 0. The kernel moves the first four. */
const SIZE: usize = 0;
const WORK: usize = 4;
/** Where the next entry goes, and if the last line's names were unknown, their free slot. */
const TOP: usize = 8;
const MISSED: usize = 12;
const STEPS_END: usize = 16;
const TIMES: usize = 20;
const KEYS: usize = 24;
const VALUES: usize = 28;

/** A step: up to 16 bytes that must stand next, their count, a bit for each, what follows, and its two stops. */
const STEPS: usize = 64;
const STEP_BYTES: usize = 64;
const TIME: u32 = 1;
const LOAD: u32 = 2;
const NAME: u32 = 3;
const TEXT: u32 = 4;
const NUMBER: u32 = 5;

/** A slot holds an entry's address. An entry is its target and its end, then from byte 16 on its names. */
const SLOTS: usize = 8192;
const SLOT_MASK: u32 = (1 << 19) - 1;
const MAX_ENTRY_BYTES: usize = 256;
const MAX_LINE_BYTES: usize = 16384;

/** How many of the bytes come before a control character or one of the step's stops. */
function beforeStop(bytes: v128, step: usize): usize {
  const stops = v128.or(i8x16.eq(bytes, v128.load(step, 32)), i8x16.eq(bytes, v128.load(step, 48)));
  return usize(ctz(i8x16.bitmask(v128.or(stops, i8x16.lt_u(bytes, i8x16.splat(32)))) | 0x10000));
}

function cellEnd(from: usize, step: usize): usize {
  let at = from;
  let count: usize = 16;
  while (count === 16) {
    count = beforeStop(v128.load(at), step);
    at += count;
  }
  return at;
}

function digitsEnd(from: usize): usize {
  let at = from;
  let count: usize = 16;
  while (count === 16) {
    count = usize(ctz(nonDigits(v128.load(at)) | 0x10000));
    at += count;
  }
  return at;
}

/** The end of a number whose whole part is from `from` to `point`, or 0 if it is none that JSON allows. */
function numberEnd(from: usize, point: usize, mark: u32): usize {
  if (point === from || (point > from + 1 && load<u8>(from) === 48)) return 0;
  if (u32(load<u8>(point)) !== mark) return point;
  const end = digitsEnd(point + 1);
  return end > point + 1 ? end : 0;
}

/** The number in milliwatts, for a unit of 3 or 6 places. Beyond 32 bits where the digits alone do not settle it. */
function milliwatts(from: usize, point: usize, end: usize, places: usize): u64 {
  const decimals = end > point ? end - point - 1 : 0;
  let size = digits(from, point - from) * 1000 + thousandths(point + 1, min(decimals, 3));
  if (places === 6) size = size * 1000 + thousandths(point + 4, min(max(decimals, 3) - 3, 3));
  if (decimals <= places) return size;
  // Nines after a 4 may be a half, once they are a double.
  const rest = point + 1 + places;
  return load<u16>(rest) === 0x3934 ? u64.MAX_VALUE : size + u64(load<u8>(rest) >= 53);
}

function hasNames(entry: usize, names: usize, end: usize): bool {
  if (load<usize>(entry, 4) - entry !== end - names) return false;
  for (let at: usize = 16; names + at < end; at += 16) {
    if (v128.any_true(v128.xor(v128.load(entry + at), v128.load(names + at)))) return false;
  }
  return true;
}

/** The slot of the entry that has the same names as the one from `names` to `end`, or the free one where it belongs. */
function slotOfNames(hash: u64, names: usize, end: usize): usize {
  let index = u32(hash >> 45);
  while (true) {
    const slot = SLOTS + usize((index++ & SLOT_MASK) << 2);
    const entry = load<usize>(slot);
    if (entry === 0 || hasNames(entry, names, end)) return slot;
  }
}

/** Reads lines from `from` on, and returns the address of the first that it can't take. `mark` is the decimal mark. */
export function scanPattern(from: usize, to: usize, mark: u32): usize {
  const names = load<usize>(TOP);
  const stepsEnd = load<usize>(STEPS_END);
  let size = load<usize>(SIZE);
  let time: f64 = 0;
  let timeHead = i8x16.splat(-1);
  let timeTail = timeHead;
  let timeLength: usize = 0;
  let timeBits: u32 = 1;
  let line = from;
  store<usize>(MISSED, 0);
  while (line < to) {
    let at = line;
    let namesEnd = names + 16;
    let hash: u64 = 0;
    let loadFrom: usize = 0;
    let point: usize = 0;
    let loadEnd: usize = 0;
    for (let step = STEPS; step < stepsEnd && at !== 0; step += STEP_BYTES) {
      if ((u32(i8x16.bitmask(i8x16.ne(v128.load(at), v128.load(step)))) & load<u32>(step, 20)) !== 0) {
        at = 0;
        break;
      }
      at += load<usize>(step, 16);
      const use = load<u32>(step, 24);
      if (use === NAME) {
        let count: usize = 16;
        while (count === 16 && namesEnd < names + MAX_ENTRY_BYTES) {
          count = beforeStop(v128.load(at), step);
          const part = firstBytes(v128.load(at), count);
          v128.store(namesEnd, part);
          hash =
            (hash + u64(i64x2.extract_lane(part, 0)) + rotl(u64(i64x2.extract_lane(part, 1)), 29)) * 0x9e3779b97f4a7c15;
          hash ^= hash >> 32;
          namesEnd += 16;
          at += count;
        }
        if (count === 16) at = 0;
      } else if (use === TIME) {
        const head = v128.load(at);
        const tail = v128.load(at, 16);
        const changes = i8x16.bitmask(i8x16.ne(head, timeHead)) | (i8x16.bitmask(i8x16.ne(tail, timeTail)) << 16);
        if (timeLength === 0 || timeLength > 31 || (u32(changes) & timeBits) !== 0) {
          time = readTime(at);
          timeHead = head;
          timeTail = tail;
          timeLength = cellEnd(at, step) - at;
          // The byte after it must be the same too, or this may be only the start of a longer time.
          timeBits = (2 << u32(timeLength)) - 1;
        }
        at = time >= 0 ? at + timeLength : 0;
      } else if (use === LOAD) {
        loadFrom = at;
        point = digitsEnd(at);
        loadEnd = point - at > 7 ? 0 : numberEnd(at, point, mark);
        at = loadEnd;
      } else if (use === TEXT) at = cellEnd(at, step);
      else if (use === NUMBER) {
        at += usize(load<u8>(at) === 45);
        at = numberEnd(at, digitsEnd(at), 46);
      }
    }
    if (at === 0 || at - line > MAX_LINE_BYTES) break;

    const slot = slotOfNames(hash * 0x9e3779b97f4a7c15, names, namesEnd);
    const entry = load<usize>(slot);
    if (entry === 0) {
      store<usize>(names, namesEnd, 4);
      store<usize>(MISSED, slot);
      break;
    }
    // A target is laid out as in bytes/known-plugs.ts.
    const target = load<i32>(entry);
    if (target < 0) store<u32>(WORK, load<u32>(WORK) + 1);
    else {
      const value = milliwatts(loadFrom, point, loadEnd, usize(target & 7));
      if (value > 0x7fffffff) break;
      store<f64>(load<usize>(TIMES) + (size << 3), time);
      store<i32>(load<usize>(KEYS) + (size << 2), target >> 4);
      store<i32>(load<usize>(VALUES) + (size << 2), i32(value));
      size++;
    }
    line = at;
  }
  store<usize>(SIZE, size);
  return line;
}

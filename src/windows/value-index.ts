import type { ChangedKeys } from './changed-keys.js';
import { FifoQueues } from './fifo-queues.js';

const KEY_BITS = 20;
const KEY_MASK = (1 << KEY_BITS) - 1;
/** A value's offset in its bin shares one 32-bit entry with its key. */
const OFFSET_BITS = 32 - KEY_BITS;
const GROUP_BITS = 6;
const GROUP_MASK = (1 << GROUP_BITS) - 1;
/** A bin with more entries than this is too long to read in every batch. */
const LONG_BIN = 8192;

export const MAX_KEYS: number = KEY_MASK + 1;

/** Bins are one value wide below 2^13, then twice as wide with each doubling, up to 2^OFFSET_BITS. */
function shiftOf(value: number): number {
  const shift = 31 - OFFSET_BITS - Math.clz32(value | (1 << OFFSET_BITS));
  return Math.min(shift, OFFSET_BITS);
}

function binOf(value: number): number {
  const shift = shiftOf(value);
  return (shift << OFFSET_BITS) + (value >> shift);
}

function lowestIn(bin: number): number {
  const shift = Math.min(OFFSET_BITS, Math.max(0, (bin >> OFFSET_BITS) - 1));
  return (bin - (shift << OFFSET_BITS)) << shift;
}

const BINS = binOf(0x7fffffff) + 1;

/** A long bin in short form: how often each of its values occurs, in all and for each key. */
class Tally {
  size = 0;
  readonly counts: Int32Array;
  readonly holders: Map<number, number>[];

  constructor(width: number) {
    this.counts = new Int32Array(width);
    this.holders = Array.from({ length: width }, () => new Map<number, number>());
  }

  change(offset: number, key: number, by: number): void {
    const holders = this.holders[offset];
    const held = (holders.get(key) ?? 0) + by;
    if (held === 0) holders.delete(key);
    else holders.set(key, held);
    this.counts[offset] += by;
    this.size += by;
  }

  countBetween(low: number, high: number, sign: number, totals: Int32Array, changed: ChangedKeys): void {
    for (let offset = Math.max(0, low + 1); offset <= high && offset < this.counts.length; offset++) {
      for (const [key, held] of this.holders[offset]) {
        totals[key] += sign * held;
        changed.add(key);
      }
    }
  }
}

/**
 * An ordered count of a window's values that also knows which key holds each one. Bins only locate a value:
 * each entry keeps its exact offset. Values leave in the order in which they came, so a bin is a queue and
 * removal needs no search.
 */
export class ValueIndex {
  readonly #bins = new FifoQueues(16);
  readonly #groupSizes = new Int32Array((BINS >> GROUP_BITS) + 1);
  readonly #tallies = new Map<number, Tally>();
  readonly #isTallied = new Uint8Array(BINS);
  readonly #offsetCounts = new Int32Array(1 << OFFSET_BITS);
  /** The bin in which the last search ended, and so where the next begins, and how many values lie before it. */
  #bin = 0;
  #before = 0;

  constructor() {
    this.#bins.reserve(BINS);
  }

  add(keys: Int32Array, values: Int32Array, count: number): void {
    for (let i = 0; i < count; i++) {
      const value = values[i];
      const shift = shiftOf(value);
      const bin = (shift << OFFSET_BITS) + (value >> shift);
      const offset = value & ((1 << shift) - 1);
      this.#groupSizes[bin >> GROUP_BITS]++;
      this.#before += (bin - this.#bin) >>> 31;
      if (this.#isTallied[bin] === 0) this.#bins.push(bin, (offset << KEY_BITS) | keys[i]);
      else this.#tallies.get(bin)?.change(offset, keys[i], 1);
    }
  }

  /** Removes the oldest values, which the caller names. */
  remove(keys: Int32Array, values: Int32Array, count: number): void {
    for (let i = 0; i < count; i++) {
      const bin = binOf(values[i]);
      this.#groupSizes[bin >> GROUP_BITS]--;
      this.#before -= (bin - this.#bin) >>> 31;
      if (this.#isTallied[bin] === 0) this.#bins.shift(bin);
      else this.#removeTallied(bin, keys[i], values[i]);
    }
  }

  clear(): void {
    for (let group = 0; group < this.#groupSizes.length; group++) {
      if (this.#groupSizes[group] > 0) this.#bins.forget(group << GROUP_BITS, (group + 1) << GROUP_BITS);
    }
    this.#bins.recycle();
    this.#groupSizes.fill(0);
    this.#before = 0;
    for (const bin of this.#tallies.keys()) this.#isTallied[bin] = 0;
    this.#tallies.clear();
  }

  /** The value that has `rank` values before it in sorted order. */
  valueAt(rank: number): number {
    const bin = this.#seek(rank);
    let rest = rank - this.#before;
    const counts = this.#countsIn(bin);
    let offset = 0;
    while (rest >= counts[offset]) rest -= counts[offset++];
    return lowestIn(bin) + offset;
  }

  /** For each value in `(low, high]`, adds `sign` to its key's total, and notes the key. */
  countBetween(low: number, high: number, sign: number, totals: Int32Array, changed: ChangedKeys): void {
    const last = binOf(high);
    for (let bin = binOf(low); bin <= last; bin++) {
      if (this.#groupSizes[bin >> GROUP_BITS] === 0) bin |= GROUP_MASK;
      else if (this.#sizeOf(bin) > 0) {
        this.#countInBin(bin, low - lowestIn(bin), high - lowestIn(bin), sign, totals, changed);
      }
    }
  }

  /** Goes to the bin that holds that rank, by whole groups where it can. */
  #seek(rank: number): number {
    const groupSizes = this.#groupSizes;
    let bin = this.#bin;
    let before = this.#before;
    while (before > rank) {
      const isWhole = (bin & GROUP_MASK) === 0 && before - groupSizes[(bin >> GROUP_BITS) - 1] > rank;
      bin -= isWhole ? GROUP_MASK + 1 : 1;
      before -= isWhole ? groupSizes[bin >> GROUP_BITS] : this.#sizeOf(bin);
    }
    while (before + this.#sizeOf(bin) <= rank) {
      const isWhole = (bin & GROUP_MASK) === 0 && before + groupSizes[bin >> GROUP_BITS] <= rank;
      before += isWhole ? groupSizes[bin >> GROUP_BITS] : this.#sizeOf(bin);
      bin += isWhole ? GROUP_MASK + 1 : 1;
    }
    this.#bin = bin;
    this.#before = before;
    return bin;
  }

  #countInBin(bin: number, low: number, high: number, sign: number, totals: Int32Array, changed: ChangedKeys): void {
    const tally = this.#isTallied[bin] === 0 ? undefined : this.#tallies.get(bin);
    if (tally) {
      tally.countBetween(low, high, sign, totals, changed);
      return;
    }
    const entries = this.#bins.read(bin);
    for (let i = this.#bins.sizeOf(bin) - 1; i >= 0; i--) {
      const offset = entries[i] >>> KEY_BITS;
      if (offset <= low || offset > high) continue;
      totals[entries[i] & KEY_MASK] += sign;
      changed.add(entries[i] & KEY_MASK);
    }
  }

  #sizeOf(bin: number): number {
    return this.#isTallied[bin] === 0 ? this.#bins.sizeOf(bin) : (this.#tallies.get(bin)?.size ?? 0);
  }

  /** How often each offset occurs in a bin. A long bin becomes a tally here, when it is first looked into. */
  #countsIn(bin: number): Int32Array {
    const known = this.#isTallied[bin] === 0 ? undefined : this.#tallies.get(bin);
    if (known) return known.counts;
    const width = 1 << shiftOf(lowestIn(bin));
    const size = this.#bins.sizeOf(bin);
    const entries = this.#bins.read(bin);
    if (size <= LONG_BIN) {
      const counts = this.#offsetCounts;
      for (let offset = 0; offset < width; offset++) counts[offset] = 0;
      for (let i = 0; i < size; i++) counts[entries[i] >>> KEY_BITS]++;
      return counts;
    }
    const tally = new Tally(width);
    for (let i = 0; i < size; i++) {
      tally.change(entries[i] >>> KEY_BITS, entries[i] & KEY_MASK, 1);
      this.#bins.shift(bin);
    }
    this.#tallies.set(bin, tally);
    this.#isTallied[bin] = 1;
    return tally.counts;
  }

  #removeTallied(bin: number, key: number, value: number): void {
    const tally = this.#tallies.get(bin);
    tally?.change(value - lowestIn(bin), key, -1);
    if (tally?.size !== 0) return;
    this.#tallies.delete(bin);
    this.#isTallied[bin] = 0;
  }
}

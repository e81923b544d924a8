import type { OutcomeCounts } from './outcomes.js';
import { allocateRows, type Rows, viewRows } from './rows.js';

/** The readings that the models count: `values[i]` milliwatts at plug `keys[i]`. */
export interface Loads {
  readonly keys: Int32Array;
  readonly values: Int32Array;
}

interface RowRange {
  readonly block: Rows;
  readonly from: number;
  readonly to: number;
}

/** The cleaning rules for one batch. Equal rows have equal times, so they always meet in the same batch. */
export class Cleaner {
  readonly #counts: OutcomeCounts;
  /** The lowest load that counts. */
  readonly #floor: number;
  #slots = new Int32Array(0);

  constructor(counts: OutcomeCounts, keepZeros: boolean) {
    this.#counts = counts;
    this.#floor = keepZeros ? 0 : 1;
  }

  /** Each distinct row once, zeros and negatives included. Counts the outcome of every row. */
  distinct(ranges: readonly RowRange[]): Rows {
    const total = ranges.reduce((sum, { from, to }) => sum + to - from, 0);
    const slotCount = 1 << (33 - Math.clz32(total));
    if (slotCount > this.#slots.length) this.#slots = new Int32Array(slotCount);
    const slots = this.#slots.subarray(0, slotCount).fill(0);
    const room = allocateRows(total);
    const size = ranges.reduce((filled, range) => appendNew(range, room, filled, slots), 0);
    const rows = viewRows(room, 0, size);
    const negative = countBelow(rows.values, 0);
    const left = countBelow(rows.values, this.#floor);
    this.#counts.duplicate += total - size;
    this.#counts.negative += negative;
    this.#counts.zero += left - negative;
    this.#counts.accepted += size - left;
    return rows;
  }

  /** The accepted rows, in a buffer of exactly their size: windows keep it for up to a day. */
  loads(rows: Rows): Loads {
    const floor = this.#floor;
    const size = rows.values.length - countBelow(rows.values, floor);
    const both = new Int32Array(2 * size);
    for (let i = 0, at = 0; at < size; i++) {
      both[at] = rows.keys[i];
      both[size + at] = rows.values[i];
      at += Number(rows.values[i] >= floor);
    }
    return { keys: both.subarray(0, size), values: both.subarray(size) };
  }
}

function countBelow(values: Int32Array, floor: number): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) count += Number(values[i] < floor);
  return count;
}

/** Appends the rows that `into` lacks. `slots` is a hash table of one more than each appended row's index. */
function appendNew({ block, from, to }: RowRange, into: Rows, filled: number, slots: Int32Array): number {
  const { times, keys, values } = into;
  const mask = slots.length - 1;
  const shift = Math.clz32(mask);
  let size = filled;
  for (let i = from; i < to; i++) {
    const time = block.times[i];
    const key = block.keys[i];
    const value = block.values[i];
    let slot = Math.imul(Math.imul(time | 0, 0x2545f491) + Math.imul(value, 0x85ebca6b) + key, 0x9e3779b1) >>> shift;
    let other = slots[slot] - 1;
    while (other >= 0 && (keys[other] !== key || times[other] !== time || values[other] !== value)) {
      slot = (slot + 1) & mask;
      other = slots[slot] - 1;
    }
    if (other >= 0) continue;
    times[size] = time;
    keys[size] = key;
    values[size] = value;
    slots[slot] = ++size;
  }
  return size;
}

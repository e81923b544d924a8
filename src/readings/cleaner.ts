import { LOWEST_LOAD, UNAVAILABLE } from './marks.js';
import type { OutcomeCounts } from './outcomes.js';
import type { PlugRegistry } from './plug-registry.js';
import { allocateRows, NO_ROWS, type Rows, viewRows } from './rows.js';

/** The readings that the models count: `values[i]` milliwatts at plug `keys[i]`. */
export interface Loads {
  readonly keys: Int32Array;
  readonly values: Int32Array;
}

/** A batch's distinct rows, zeros, negatives and marks included. The next batch writes over the columns. */
export interface CleanRows extends Rows {
  /** How many of them the models count. */
  readonly accepted: number;
  /** How many are marks that have no outcome. */
  readonly holdMarks: number;
  /** All bits that are set in any of the values. */
  readonly valueBits: number;
}

/** A view costs more than a few rows do, so those of fewer rows than this are kept. */
const FEW_ROWS = 64;
/** Likewise, the loads of small batches share a buffer of so many integers. */
const SHARED_LENGTH = 1 << 16;

interface RowRange {
  readonly block: Rows;
  readonly from: number;
  readonly to: number;
}

/**
 * The cleaning rules for one batch. Equal rows have equal times, so they always meet in the same batch. A row that
 * is later than all of its plug's others is new, and that is nearly every row; only the rest go through a hash table.
 */
export class Cleaner {
  readonly #counts: OutcomeCounts;
  readonly #registry: PlugRegistry;
  /** The lowest load that counts. */
  readonly #floor: number;
  #kept = NO_ROWS;
  /** By their length. */
  #views: (Rows | undefined)[] = [];
  #shared = new ArrayBuffer(0);
  #sharedUsed = 0;
  #size = 0;
  #holdMarks = 0;
  #valueBits = 0;
  /** By plug: its latest time, and the index of the first kept row with that time. */
  #latest = new Float64Array(0);
  #latestRow = new Int32Array(0);
  /** By plug: its latest time when `takeHeard` last asked, or NaN if it has had a row that did not raise that. */
  #asked = new Float64Array(0);
  /** One more than the indexes of some kept rows, among them all before `#hashedUntil`. */
  #slots = new Int32Array(0);
  #slotBits = 0;
  #hashedUntil = 0;
  /** The table is emptied only for a batch that needs it. */
  #isTableStale = true;

  constructor(counts: OutcomeCounts, registry: PlugRegistry, keepZeros: boolean) {
    this.#counts = counts;
    this.#registry = registry;
    this.#floor = keepZeros ? 0 : 1;
  }

  /** Each distinct row once. Counts the outcome of every row. */
  distinct(ranges: readonly RowRange[]): CleanRows {
    const total = ranges.reduce((sum, { from, to }) => sum + to - from, 0);
    const before = this.#counts.accepted;
    this.#begin(total);
    for (const range of ranges) this.#keepNew(range);
    const { times, keys, values } = this.#keptRows();
    return {
      times,
      keys,
      values,
      accepted: this.#counts.accepted - before,
      holdMarks: this.#holdMarks,
      valueBits: this.#valueBits,
    };
  }

  /** The accepted rows, in no more room than they need: windows keep them for up to a day. */
  loads({ keys, values, accepted }: Rows & Pick<CleanRows, 'accepted'>): Loads {
    const floor = this.#floor;
    const loads = this.#newLoads(accepted);
    const { keys: keptKeys, values: keptValues } = loads;
    for (let i = 0, at = 0; at < accepted; i++) {
      const value = values[i];
      keptKeys[at] = keys[i];
      keptValues[at] = value;
      at += ~(value | (value - floor)) >>> 31;
    }
    return loads;
  }

  /** The same for rows that the job made itself, which have no outcome. */
  loadsAmong(rows: Rows): Loads {
    return this.loads({ ...rows, accepted: rows.values.reduce((sum, value) => sum + Number(value >= this.#floor), 0) });
  }

  /** Whether the plug has had a row since this was last asked. */
  takeHeard(key: number): boolean {
    const isHeard = this.#asked[key] !== this.#latest[key];
    this.#asked[key] = this.#latest[key];
    return isHeard;
  }

  #keptRows(): Rows {
    if (this.#size >= FEW_ROWS) return viewRows(this.#kept, 0, this.#size);
    const view = this.#views[this.#size] ?? viewRows(this.#kept, 0, this.#size);
    this.#views[this.#size] = view;
    return view;
  }

  #newLoads(size: number): Loads {
    if (2 * size > this.#shared.byteLength / 4 - this.#sharedUsed) {
      this.#shared = new ArrayBuffer(4 * (size > SHARED_LENGTH / 32 ? 2 * size : SHARED_LENGTH));
      this.#sharedUsed = 0;
    }
    const at = 4 * this.#sharedUsed;
    this.#sharedUsed += 2 * size;
    return { keys: new Int32Array(this.#shared, at, size), values: new Int32Array(this.#shared, at + 4 * size, size) };
  }

  #begin(total: number): void {
    const plugs = this.#registry.plugs.length;
    if (plugs > this.#latest.length) {
      const grown = (times: Float64Array): Float64Array<ArrayBuffer> => {
        const longer = new Float64Array(2 * plugs).fill(-1);
        longer.set(times);
        return longer;
      };
      [this.#latest, this.#asked] = [grown(this.#latest), grown(this.#asked)];
      this.#latestRow = new Int32Array(2 * plugs);
    }
    if (total > this.#kept.keys.length) {
      this.#kept = allocateRows(2 * total);
      this.#views = new Array(FEW_ROWS);
    }
    this.#slotBits = 33 - Math.clz32(total);
    this.#isTableStale = true;
    this.#size = 0;
    this.#holdMarks = 0;
    this.#valueBits = 0;
    this.#hashedUntil = 0;
  }

  #keepNew({ block, from, to }: RowRange): void {
    const { times, keys, values } = this.#kept;
    const { times: newTimes, keys: newKeys, values: newValues } = block;
    const latest = this.#latest;
    const latestRow = this.#latestRow;
    const floor = this.#floor;
    let size = this.#size;
    let bits = 0;
    let leftOut = 0;
    for (let i = from; i < to; i++) {
      const time = newTimes[i];
      const key = newKeys[i];
      const value = newValues[i];
      times[size] = time;
      keys[size] = key;
      values[size] = value;
      if (time > latest[key]) {
        latest[key] = time;
        latestRow[key] = size;
      } else if (this.#isRepeat(size)) {
        if (value >= LOWEST_LOAD || value === UNAVAILABLE) this.#counts.duplicate++;
        continue;
      }
      size++;
      bits |= value;
      leftOut += (value | (value - floor)) >>> 31;
    }
    this.#valueBits |= bits;
    let negative = 0;
    let unavailable = 0;
    let marks = 0;
    for (let i = this.#size; bits < 0 && i < size; i++) {
      if (values[i] < 0) negative++;
      if (values[i] === UNAVAILABLE) unavailable++;
      if (values[i] < LOWEST_LOAD) marks++;
    }
    this.#holdMarks += marks - unavailable;
    this.#counts.unavailable += unavailable;
    this.#counts.negative += negative - marks;
    this.#counts.zero += leftOut - negative;
    this.#counts.accepted += size - this.#size - leftOut;
    this.#size = size;
  }

  /** Whether the row at `index` equals one before it. */
  #isRepeat(index: number): boolean {
    if (this.#isTableStale) this.#emptyTable();
    const key = this.#kept.keys[index];
    this.#asked[key] = Number.NaN;
    if (this.#kept.times[index] < this.#latest[key]) while (this.#hashedUntil < index) this.#hash(this.#hashedUntil++);
    else if (this.#latestRow[key] < index) this.#hash(this.#latestRow[key]);
    return this.#hash(index) !== index;
  }

  #emptyTable(): void {
    if (1 << this.#slotBits > this.#slots.length) this.#slots = new Int32Array(1 << this.#slotBits);
    else this.#slots.fill(0, 0, 1 << this.#slotBits);
    this.#isTableStale = false;
  }

  /** Enters a kept row in the table, unless an equal one is there. Returns the index of the one that is. */
  #hash(index: number): number {
    const { times, keys, values } = this.#kept;
    const slots = this.#slots;
    const mixed = Math.imul(times[index] | 0, 0x2545f491) + Math.imul(values[index], 0x85ebca6b) + keys[index];
    let slot = Math.imul(mixed, 0x9e3779b1) >>> (32 - this.#slotBits);
    for (; slots[slot] !== 0; slot = (slot + 1) & ((1 << this.#slotBits) - 1)) {
      const other = slots[slot] - 1;
      if (keys[other] === keys[index] && times[other] === times[index] && values[other] === values[index]) return other;
    }
    slots[slot] = index + 1;
    return index;
  }
}

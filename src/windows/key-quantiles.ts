import { FifoQueues } from './fifo-queues.js';
import { type KeyedValues, keySpan, withRoom } from './levels.js';
import { lowerRankOf, type Quantile, upperRankOf } from './quantile.js';
import { select } from './select.js';

const SMALLEST_BAND = 16;

/**
 * Each key's own exact quantile in a sliding window. Only a band of its values around that rank is kept sorted:
 *
 *     in order    3  5  5 [ 8  9  12 ] 40  41        3 below the band, so rank 4 is the band's second value
 *
 * A value outside the band changes only a count. When the rank leaves the band, a new one is selected from all of the
 * key's n values. It holds about 4·√n, so that both the moves within it and the selections stay cheap.
 */
export class KeyQuantiles {
  readonly #quantile: Quantile;
  readonly #all = new FifoQueues(32);
  #keys = 0;
  /** All bands. One that outgrows its room moves to the end, with at least twice as much. */
  #bands = new Int32Array(0);
  #used = 0;
  /** By key: its band's place and room, how many values that has, how many come before them, and its first and last. */
  #starts = new Int32Array(0);
  #rooms = new Int32Array(0);
  #sizes = new Int32Array(0);
  #below = new Int32Array(0);
  #lowest = new Int32Array(0);
  #highest = new Int32Array(0);

  constructor(quantile: Quantile) {
    this.#quantile = quantile;
  }

  add({ keys, values }: KeyedValues): void {
    this.#reserve(keySpan(keys));
    this.#all.pushAll(keys, values);
    const [below, lowest, highest] = [this.#below, this.#lowest, this.#highest];
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const value = values[i];
      if (value >= lowest[key] && value <= highest[key]) this.#insert(key, value);
      else below[key] += (value - lowest[key]) >>> 31;
    }
  }

  /** Removes the block that was added longest ago. */
  remove({ keys, values }: KeyedValues): void {
    const [below, lowest, highest] = [this.#below, this.#lowest, this.#highest];
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const value = values[i];
      this.#all.shift(key);
      if (value >= lowest[key] && value <= highest[key]) this.#delete(key, value);
      else below[key] -= (value - lowest[key]) >>> 31;
    }
  }

  /** The sum of the quantile's two values, and 2; or zeros for a key with no values. */
  quotientOf(key: number): [number, number] {
    const count = key < this.#keys ? this.#all.sizeOf(key) : 0;
    return [count === 0 ? 0 : this.#twiceQuantile(key, count), count === 0 ? 0 : 2];
  }

  #twiceQuantile(key: number, count: number): number {
    const lower = lowerRankOf(this.#quantile, count);
    const upper = upperRankOf(this.#quantile, count);
    if (lower < this.#below[key] || upper >= this.#below[key] + this.#sizes[key]) this.#selectBand(key, count, lower);
    const origin = this.#starts[key] - this.#below[key];
    return this.#bands[origin + lower] + this.#bands[origin + upper];
  }

  #insert(key: number, value: number): void {
    const bands = this.#bands;
    let at = this.#starts[key] + this.#sizes[key];
    // The band's first value is no greater, which ends the loop.
    for (; bands[at - 1] > value; at--) bands[at] = bands[at - 1];
    bands[at] = value;
    if (++this.#sizes[key] === this.#rooms[key]) this.#trim(key);
  }

  /** Makes room in a full band, at the end that is further from the rank. */
  #trim(key: number): void {
    const start = this.#starts[key];
    const room = this.#rooms[key];
    const dropped = room >> 3;
    if (lowerRankOf(this.#quantile, this.#all.sizeOf(key)) - this.#below[key] > room >> 1) {
      this.#bands.copyWithin(start, start + dropped, start + room);
      this.#below[key] += dropped;
    }
    this.#resize(key, room - dropped);
  }

  /** Equal values are alike, so one that equals the band's first or last may be taken from within it. */
  #delete(key: number, value: number): void {
    const bands = this.#bands;
    let at = this.#starts[key] + this.#sizes[key] - 1;
    for (let moved = bands[at]; moved > value; ) {
      const next = bands[--at];
      bands[at] = moved;
      moved = next;
    }
    this.#resize(key, this.#sizes[key] - 1);
  }

  #selectBand(key: number, count: number, rank: number): void {
    const wanted = Math.max(SMALLEST_BAND, 4 << ((33 - Math.clz32(count - 1)) >> 1));
    if (this.#rooms[key] < wanted) this.#move(key, wanted);
    const size = Math.min(count, wanted - (wanted >> 3));
    const from = Math.max(0, Math.min(count - size, rank - (size >> 1)));
    const values = this.#all.read(key);
    if (from > 0) select(values, count, from);
    if (from + size < count) select(values.subarray(from, count), count - from, size);
    sortInto(this.#bands, this.#starts[key], values, from, size);
    this.#below[key] = from;
    this.#resize(key, size);
  }

  #move(key: number, room: number): void {
    this.#starts[key] = this.#used;
    this.#rooms[key] = room;
    this.#used += room;
    if (this.#used > this.#bands.length) this.#bands = withRoom(this.#bands, Math.ceil(1.25 * this.#used));
  }

  /** No value lies within an empty band, whose count of those below means nothing. */
  #resize(key: number, size: number): void {
    const start = this.#starts[key];
    this.#sizes[key] = size;
    this.#lowest[key] = size > 0 ? this.#bands[start] : 1;
    this.#highest[key] = size > 0 ? this.#bands[start + size - 1] : 0;
  }

  #reserve(keys: number): void {
    if (keys <= this.#keys) return;
    this.#all.reserve(keys);
    this.#starts = withRoom(this.#starts, keys);
    this.#rooms = withRoom(this.#rooms, keys);
    this.#sizes = withRoom(this.#sizes, keys);
    this.#below = withRoom(this.#below, keys);
    this.#lowest = withRoom(this.#lowest, keys);
    this.#highest = withRoom(this.#highest, keys);
    while (this.#keys < keys) this.#resize(this.#keys++, 0);
  }
}

/** Copies `size` values from `from` on to `start`, in rising order. For a few, a call of `sort` costs more than they do. */
function sortInto(target: Int32Array, start: number, values: Int32Array, from: number, size: number): void {
  if (size > 2 * SMALLEST_BAND) {
    target.set(values.subarray(from, from + size).sort(), start);
    return;
  }
  for (let i = 0; i < size; i++) {
    const value = values[from + i];
    let at = start + i;
    for (; at > start && target[at - 1] > value; at--) target[at] = target[at - 1];
    target[at] = value;
  }
}

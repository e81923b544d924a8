import { FifoQueues } from './fifo-queues.js';
import { type KeyedValues, keySpan, withRoom } from './levels.js';
import { type Quantile, ranksOf } from './quantile.js';
import { select } from './select.js';
import { placeAfter } from './sorted-by-key.js';

const SMALLEST_BAND = 16;
const NO_BAND = new Int32Array(0);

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
  readonly #bands: Int32Array[] = [];
  /** By key: how many values its band has, how many come before them, and its first and last. */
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
    const count = key < this.#bands.length ? this.#all.sizeOf(key) : 0;
    if (count === 0) return [0, 0];
    const [lower, upper] = ranksOf(this.#quantile, count);
    if (lower < this.#below[key] || upper >= this.#below[key] + this.#sizes[key]) this.#selectBand(key, count, lower);
    const band = this.#bands[key];
    return [band[lower - this.#below[key]] + band[upper - this.#below[key]], 2];
  }

  #insert(key: number, value: number): void {
    const band = this.#bands[key];
    const size = this.#sizes[key];
    const at = placeAfter(band, size, value);
    band.copyWithin(at + 1, at, size);
    band[at] = value;
    if (size + 1 < band.length) this.#sizes[key]++;
    else this.#trim(key, band);
  }

  /** Makes room in a full band, at the end that is further from the rank. */
  #trim(key: number, band: Int32Array): void {
    const [rank] = ranksOf(this.#quantile, this.#all.sizeOf(key));
    const dropped = band.length >> 3;
    if (rank - this.#below[key] > band.length >> 1) {
      band.copyWithin(0, dropped);
      this.#below[key] += dropped;
    }
    this.#resize(key, band.length - dropped);
  }

  /** Equal values are alike, so one that equals the band's first or last may be taken from within it. */
  #delete(key: number, value: number): void {
    const band = this.#bands[key];
    const size = this.#sizes[key];
    const at = placeAfter(band, size, value);
    band.copyWithin(at - 1, at, size);
    this.#resize(key, size - 1);
  }

  #selectBand(key: number, count: number, rank: number): void {
    const room = Math.max(SMALLEST_BAND, 2 ** Math.ceil(2 + Math.log2(count) / 2));
    if (this.#bands[key].length < room) this.#bands[key] = new Int32Array(room);
    const size = Math.min(count, room - (room >> 3));
    const from = Math.max(0, Math.min(count - size, rank - (size >> 1)));
    const values = this.#all.read(key);
    if (from > 0) select(values, count, from);
    const rest = values.subarray(from, count);
    if (size < rest.length) select(rest, rest.length, size);
    this.#bands[key].set(rest.subarray(0, size).sort());
    this.#below[key] = from;
    this.#resize(key, size);
  }

  /** No value lies within an empty band, whose count of those below means nothing. */
  #resize(key: number, size: number): void {
    this.#sizes[key] = size;
    this.#lowest[key] = size > 0 ? this.#bands[key][0] : 1;
    this.#highest[key] = size > 0 ? this.#bands[key][size - 1] : 0;
  }

  #reserve(keys: number): void {
    if (keys <= this.#bands.length) return;
    this.#all.reserve(keys);
    this.#sizes = withRoom(this.#sizes, keys);
    this.#below = withRoom(this.#below, keys);
    this.#lowest = withRoom(this.#lowest, keys);
    this.#highest = withRoom(this.#highest, keys);
    while (this.#bands.length < keys) this.#resize(this.#bands.push(NO_BAND) - 1, 0);
  }
}

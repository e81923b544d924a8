import { ChangedKeys } from './changed-keys.js';
import { FifoQueues } from './fifo-queues.js';
import { ABOVE, ABSENT, type Fraction, type KeyedValues, keySpan, type Levels, NOT_ABOVE, withRoom } from './levels.js';
import { lowerRankOf, type Quantile, upperRankOf } from './quantile.js';
import { RankBand } from './rank-band.js';
import { twiceQuantile } from './select.js';
import { MAX_KEYS } from './value-index.js';

/** The most values whose hundredfold fits. */
const MOST_IN_32_BITS = 21_000_000;

/** A key's nearest values on both sides of the cursor, and when the first of the two will have left. */
interface Straddle {
  readonly below: number;
  readonly above: number;
  /** The key's count of removed values at which `below` or `above` is gone. */
  readonly expires: number;
}

/**
 * An exact quantile of a sliding window, over all keys and for each key, without sorting. For the median:
 *
 *     all values, in order    3  5  5  8 | 9  12  40  41      the cursor rests on the lower middle value
 *     key A holds                5       |    12  40          2 of 3 above: its median is above
 *     key B holds             3        8 | 9          41      exactly half: (8 + 9) / 2 decides
 *
 * No value lies strictly between the two middle ones, so a value is above the median exactly when it is above
 * the cursor. Each key counts its values above the cursor, and a move corrects only for the values it passes.
 * Another quantile only asks for another share of a key's values above the cursor.
 */
export class SlidingQuantile implements Levels {
  readonly #quantile: Quantile;
  readonly #band: RankBand;
  readonly #byKey = new FifoQueues(64);
  readonly #straddles = new Map<number, Straddle>();
  /** The keys with exactly the quantile's share above the cursor, with repeats, while verdicts are made. */
  readonly #straddled: number[] = [];
  #keys = 0;
  #above = new Int32Array(0);
  #removed = new Float64Array(0);
  /** For a key in `#straddles`, the bounds again, in pairs: `add` must see quickly that a value falls between. */
  #gaps = new Int32Array(0);
  #verdicts = new Uint8Array(0);
  readonly #changed = new ChangedKeys();
  #cursor = 0;
  /** Twice the quantile, or undefined when the window has changed since the cursor last moved. */
  #twice: number | undefined;

  /** @param fewValues see `RankBand`. */
  constructor(quantile: Quantile, fewValues?: number) {
    this.#quantile = quantile;
    this.#band = new RankBand(quantile, fewValues);
  }

  get size(): number {
    return this.#band.size;
  }

  /** The block is kept until it is removed, and must not change. */
  add(block: KeyedValues): void {
    const { keys, values } = block;
    this.#reserve(keySpan(keys));
    const above = this.#above;
    const gaps = this.#gaps;
    const cursor = this.#cursor;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const value = values[i];
      above[key] += (cursor - value) >>> 31;
      if (((value - gaps[2 * key + 1]) & (gaps[2 * key] - value)) < 0) this.#forgetStraddle(key);
    }
    this.#byKey.pushAll(keys, values);
    this.#band.add(block);
    this.#changed.addAll(keys);
    this.#twice = undefined;
  }

  /** Removes the block that was added longest ago. */
  remove(block: KeyedValues): void {
    const { keys, values } = block;
    const above = this.#above;
    const cursor = this.#cursor;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      this.#byKey.shift(key);
      this.#removed[key]++;
      above[key] -= (cursor - values[i]) >>> 31;
    }
    this.#band.remove(block);
    this.#changed.addAll(keys);
    this.#twice = undefined;
  }

  overall(): Fraction | undefined {
    return this.#band.size === 0 ? undefined : { numerator: BigInt(this.#settle()), denominator: 2n };
  }

  levelOf(key: number): number | undefined {
    const count = key < this.#keys ? this.#byKey.sizeOf(key) : 0;
    return count === 0 ? undefined : twiceQuantile(this.#byKey.read(key), count, this.#quantile) / 2;
  }

  verdicts(): Uint8Array {
    if (this.#band.size > 0) this.#settle();
    const changed = this.#changed;
    const { isAll, keys } = changed;
    const count = isAll ? this.#keys : changed.count;
    const { percent, isAveraged } = this.#quantile;
    const share = 100 - percent;
    const neverStraddled = Number(!isAveraged);
    const verdicts = this.#verdicts;
    const above = this.#above;
    const byKey = this.#byKey;
    const straddled = this.#straddled;
    for (let i = 0; i < count; i++) {
      const key = isAll ? i : keys[i];
      const size = byKey.sizeOf(key);
      // In 32 bits, no branch depends on a verdict.
      let shortfall = (Math.imul(share, size) - Math.imul(100, above[key])) | 0;
      if (size > MOST_IN_32_BITS) shortfall = Math.sign(share * size - 100 * above[key]) | 0;
      verdicts[key] = ((0 - size) >>> 31) + (shortfall >>> 31);
      if ((shortfall | ((size - 1) >> 31) | neverStraddled) === 0) straddled.push(key);
    }
    changed.clear(this.#keys);
    if (straddled.length > 0) this.#judgeStraddled();
    return verdicts;
  }

  /** Their verdicts follow the quantile itself, so they count as changed again. */
  #judgeStraddled(): void {
    const straddled = this.#straddled;
    const twice = this.#settle();
    for (const key of straddled) this.#verdicts[key] = ABSENT;
    for (let key = straddled.pop(); key !== undefined; key = straddled.pop()) {
      if (this.#verdicts[key] !== ABSENT) continue;
      this.#verdicts[key] = this.#twiceStraddled(key) > twice ? ABOVE : NOT_ABOVE;
      this.#changed.add(key);
    }
  }

  /** Moves the cursor to the lower of the quantile's two values, and returns their sum. */
  #settle(): number {
    if (this.#twice !== undefined) return this.#twice;
    const hasMoved = this.#band.centre();
    const lowerRank = lowerRankOf(this.#quantile, this.#band.size);
    const upperRank = upperRankOf(this.#quantile, this.#band.size);
    const lower = this.#band.valueAt(lowerRank);
    if (hasMoved) this.#recount(lower);
    else if (lower > this.#cursor) this.#band.countBetween(this.#cursor, lower, -1, this.#above, this.#changed);
    else if (lower < this.#cursor) this.#band.countBetween(lower, this.#cursor, 1, this.#above, this.#changed);
    this.#cursor = lower;
    this.#twice = lower + (upperRank === lowerRank ? lower : this.#band.valueAt(upperRank));
    return this.#twice;
  }

  #recount(cursor: number): void {
    const above = this.#above.fill(0);
    this.#changed.isAll = true;
    for (const { keys, values } of this.#band.blocks) {
      for (let i = 0; i < keys.length; i++) above[keys[i]] += (cursor - values[i]) >>> 31;
    }
  }

  /** With exactly half of a key's values above the cursor, its middle values are the two nearest to the cursor. */
  #twiceStraddled(key: number): number {
    let known = this.#straddles.get(key);
    const cursor = this.#cursor;
    if (!known || known.below > cursor || known.above <= cursor || known.expires <= this.#removed[key]) {
      known = this.#findStraddle(key);
      this.#straddles.set(key, known);
      this.#gaps[2 * key] = known.below;
      this.#gaps[2 * key + 1] = known.above;
    }
    return known.below + known.above;
  }

  #findStraddle(key: number): Straddle {
    const values = this.#byKey.read(key);
    const count = this.#byKey.sizeOf(key);
    const cursor = this.#cursor;
    let below = 0;
    let above = 0x7fffffff;
    let belowAt = 0;
    let aboveAt = 0;
    for (let i = 0; i < count; i++) {
      const value = values[i];
      if (value < below || value > above) continue;
      if (value <= cursor) {
        below = value;
        belowAt = i;
      } else {
        above = value;
        aboveAt = i;
      }
    }
    return { below, above, expires: this.#removed[key] + Math.min(belowAt, aboveAt) + 1 };
  }

  #forgetStraddle(key: number): void {
    this.#straddles.delete(key);
    this.#gaps[2 * key + 1] = 0;
  }

  #reserve(keys: number): void {
    if (keys <= this.#keys) return;
    if (keys > MAX_KEYS) throw new RangeError(`a sliding quantile holds at most ${MAX_KEYS} keys`);
    this.#keys = keys;
    this.#byKey.reserve(keys);
    this.#above = withRoom(this.#above, keys);
    this.#removed = withRoom(this.#removed, keys);
    this.#gaps = withRoom(this.#gaps, 2 * keys);
    this.#verdicts = withRoom(this.#verdicts, keys);
  }
}

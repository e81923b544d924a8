import { ChangedKeys } from './changed-keys.js';
import { KeyQueues } from './key-queues.js';
import { ABOVE, ABSENT, type Fraction, type KeyedValues, keySpan, type Levels, NOT_ABOVE, withRoom } from './levels.js';
import { glanceAt } from './packed-blocks.js';
import { lowerRankOf, type Quantile, upperRankOf } from './quantile.js';
import { RankBand } from './rank-band.js';
import { twiceQuantile } from './select.js';
import { MAX_KEYS } from './value-index.js';

/** The most values whose hundredfold fits. */
const MOST_IN_32_BITS = 21_000_000;
/** A window of more values keeps those of a key apart only while the key is near to straddling the cursor. */
const MANY_VALUES = 4_000_000;
/** That is: while its share above the cursor is within so many percent of the quantile's, or twice that once kept. */
const NEAR_PERCENT = 5;
/** Passes to bring keys back may read so many values for each that enters, and save up for so many passes. */
const [PASS_READS, SAVED_PASSES] = [128, 16];

/** The sizes at which a window changes its ways. They bear on speed and room alone. */
export interface Sizes {
  /** Up to this, the index holds all values. */
  readonly few?: number;
  readonly many?: number;
}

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
  readonly #byKey = new KeyQueues();
  readonly #straddles = new Map<number, Straddle>();
  /** The keys with exactly the quantile's share above the cursor, with repeats, while verdicts are made. */
  readonly #straddled: number[] = [];
  #keys = 0;
  #counts = new Int32Array(0);
  #above = new Int32Array(0);
  #removed = new Float64Array(0);
  /** For a key in `#straddles`, the bounds again, in pairs: `add` must see quickly that a value falls between. */
  #gaps = new Int32Array(0);
  #verdicts = new Uint8Array(0);
  readonly #changed = new ChangedKeys();
  /** Infinity once all keys' values must be at hand. */
  #many: number;
  /** How many values have entered: in all, when keys were last dropped, and when the passes so far are paid for. */
  #entered = 0;
  #thinnedAt = 0;
  #paidAt = 0;
  #cursor = 0;
  /** Twice the quantile, or undefined when the window has changed since the cursor last moved. */
  #twice: number | undefined;

  constructor(quantile: Quantile, { few, many = MANY_VALUES }: Sizes = {}) {
    this.#many = many;
    this.#quantile = quantile;
    this.#band = new RankBand(quantile, few);
  }

  get size(): number {
    return this.#band.size;
  }

  /** The block is kept until it is removed, and must not change. */
  add(block: KeyedValues): void {
    const { keys, values } = block;
    this.#reserve(keySpan(keys));
    const above = this.#above;
    const counts = this.#counts;
    const gaps = this.#gaps;
    const cursor = this.#cursor;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const value = values[i];
      counts[key]++;
      above[key] += (cursor - value) >>> 31;
      if (((value - gaps[2 * key + 1]) & (gaps[2 * key] - value)) < 0) this.#forgetStraddle(key);
    }
    this.#entered += keys.length;
    this.#byKey.add(keys, values);
    this.#band.add(block);
    this.#changed.addAll(keys);
    this.#twice = undefined;
  }

  /** Removes the block that was added longest ago. */
  remove(block: KeyedValues): void {
    const { keys, values } = block;
    const above = this.#above;
    const counts = this.#counts;
    const removed = this.#removed;
    const cursor = this.#cursor;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      counts[key]--;
      removed[key]++;
      above[key] -= (cursor - values[i]) >>> 31;
    }
    this.#byKey.remove(keys);
    this.#band.remove(block);
    this.#changed.addAll(keys);
    this.#twice = undefined;
  }

  overall(): Fraction | undefined {
    return this.#band.size === 0 ? undefined : { numerator: BigInt(this.#settle()), denominator: 2n };
  }

  levelOf(key: number): number | undefined {
    const count = key < this.#keys ? this.#counts[key] : 0;
    if (count === 0) return undefined;
    if (!this.#byKey.has(key)) this.#restoreAll();
    return twiceQuantile(this.#byKey.read(key), count, this.#quantile) / 2;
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
    const counts = this.#counts;
    const straddled = this.#straddled;
    for (let i = 0; i < count; i++) {
      const key = isAll ? i : keys[i];
      const size = counts[key];
      // In 32 bits, no branch depends on a verdict.
      let shortfall = (Math.imul(share, size) - Math.imul(100, above[key])) | 0;
      if (size > MOST_IN_32_BITS) shortfall = Math.sign(share * size - 100 * above[key]) | 0;
      verdicts[key] = ((0 - size) >>> 31) + (shortfall >>> 31);
      if ((shortfall | ((size - 1) >> 31) | neverStraddled) === 0) straddled.push(key);
    }
    changed.clear(this.#keys);
    if (straddled.length > 0) this.#judgeStraddled();
    if (this.size > this.#many && this.#entered - this.#thinnedAt > this.size / 64) this.#thin();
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
    for (const block of this.#band.blocks) {
      const { keys, values } = glanceAt(block);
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
    if (!this.#byKey.has(key)) this.#restoreNear();
    const values = this.#byKey.read(key);
    const count = this.#counts[key];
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

  /** A key with few values is always near, since a few more can take it anywhere. */
  #isNear(key: number, percent: number): boolean {
    const count = this.#counts[key];
    const shortfall = (100 - this.#quantile.percent) * count - 100 * this.#above[key];
    return this.#quantile.isAveraged && (count < this.#many / 4096 || Math.abs(shortfall) <= percent * count);
  }

  #thin(): void {
    this.#thinnedAt = this.#entered;
    for (let key = 0; key < this.#keys; key++) if (!this.#isNear(key, 2 * NEAR_PERCENT)) this.#byKey.drop(key);
  }

  #restoreNear(): void {
    const price = this.size / PASS_READS;
    this.#paidAt = Math.max(this.#paidAt, this.#entered) + price;
    if (this.#paidAt - this.#entered > SAVED_PASSES * price) this.#restoreAll();
    else this.#byKey.restore((key) => this.#isNear(key, NEAR_PERCENT), this.#band.blocks);
  }

  #restoreAll(): void {
    this.#many = Infinity;
    this.#byKey.restore(() => true, this.#band.blocks);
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
    this.#counts = withRoom(this.#counts, keys);
    this.#above = withRoom(this.#above, keys);
    this.#removed = withRoom(this.#removed, keys);
    this.#gaps = withRoom(this.#gaps, 2 * keys);
    this.#verdicts = withRoom(this.#verdicts, keys);
  }
}

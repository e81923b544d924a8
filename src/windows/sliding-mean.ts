import { ChangedKeys } from './changed-keys.js';
import { ABOVE, type Fraction, type KeyedValues, keySpan, type Levels, NOT_ABOVE, withRoom } from './levels.js';

/** Two quotients of doubles that differ by more than this share are in the same order as the exact ones. */
const NEAR = 1e-12;

/** By what share the overall mean may move before every key is judged again. */
const DRIFT = 0.01;
/** A key this close to the mean may turn while that goes from one end of its drift to the other. */
const CLOSE = 3 * DRIFT;

/** Terms of a mean: one value a record for the keys' levels, and the block's part of the overall level's sum. */
export interface MeanTerms extends KeyedValues<Int32Array | Uint32Array> {
  readonly total: bigint;
}

/** The exact sum of a column, however long. */
export function exactSum(values: Int32Array): bigint {
  const safeRun = 1 << 21;
  let total = 0n;
  for (let start = 0; start < values.length; start += safeRun) {
    const end = Math.min(values.length, start + safeRun);
    let sum = 0;
    for (let i = start; i < end; i++) sum += values[i];
    total += BigInt(sum);
  }
  return total;
}

/** The exact mean of a sliding window, over all keys and for each key. Sums are integers, so they never drift. */
export class SlidingMean implements Levels {
  readonly #divisor: number;
  #sums = new Float64Array(0);
  #counts = new Int32Array(0);
  #verdicts = new Uint8Array(0);
  readonly #changed = new ChangedKeys();
  /** The overall mean when all keys were last judged. Its drift can turn only the keys whose own is close to it. */
  #anchor = 0;
  readonly #close: number[] = [];
  #isClose = new Uint8Array(0);
  #total = 0n;
  #size = 0;

  /** @param divisor the factor by which the terms were scaled to make them integers. */
  constructor(divisor: number = 1) {
    this.#divisor = divisor;
  }

  get size(): number {
    return this.#size;
  }

  add(terms: MeanTerms): void {
    const span = keySpan(terms.keys);
    if (span > this.#counts.length) this.#reserve(span);
    this.#apply(terms, 1);
  }

  remove(terms: MeanTerms): void {
    this.#apply(terms, -1);
  }

  overall(): Fraction | undefined {
    return this.#size === 0 ? undefined : { numerator: this.#total, denominator: BigInt(this.#size * this.#divisor) };
  }

  levelOf(key: number): number | undefined {
    return this.#counts[key] > 0 ? this.#sums[key] / this.#counts[key] / this.#divisor : undefined;
  }

  /** A key's level as a numerator and a denominator, which is 0 if it has no values. */
  quotientOf(key: number): [number, number] {
    return [this.#sums[key] ?? 0, (this.#counts[key] ?? 0) * this.#divisor];
  }

  verdicts(): Uint8Array {
    const mean = Number(this.#total) / this.#size;
    const changed = this.#changed;
    const close = this.#close;
    const span = this.#verdicts.length;
    if (changed.isAll || !(Math.abs(mean - this.#anchor) <= DRIFT * this.#anchor)) {
      this.#judgeAll(mean);
    } else {
      for (let i = 0; i < close.length; i++) this.#judge(close[i], mean);
      const { keys, count } = changed;
      for (let i = 0; i < count; i++) this.#judge(keys[i], mean);
    }
    changed.clear(span);
    return this.#verdicts;
  }

  #judgeAll(mean: number): void {
    const counts = this.#counts;
    const sums = this.#sums;
    const verdicts = this.#verdicts;
    this.#anchor = mean;
    while (this.#close.length > 0) this.#isClose[this.#close.pop() as number] = 0;
    for (let key = 0; key < verdicts.length; key++) {
      const excess = sums[key] - mean * counts[key];
      verdicts[key] = ((0 - counts[key]) >>> 31) + +(excess > 0);
      if (Math.abs(excess) < CLOSE * sums[key]) this.#judgeClose(key, excess);
    }
  }

  #judge(key: number, mean: number): void {
    const count = this.#counts[key];
    const sum = this.#sums[key];
    const excess = sum - mean * count;
    this.#verdicts[key] = ((0 - count) >>> 31) + +(excess > 0);
    if (Math.abs(excess) < CLOSE * sum) this.#judgeClose(key, excess);
  }

  #judgeClose(key: number, excess: number): void {
    if (this.#isClose[key] === 0) this.#close.push(key);
    this.#isClose[key] = 1;
    const sum = this.#sums[key];
    if (Math.abs(excess) >= sum * NEAR) return;
    this.#verdicts[key] =
      BigInt(sum) * BigInt(this.#size) > this.#total * BigInt(this.#counts[key]) ? ABOVE : NOT_ABOVE;
  }

  #reserve(span: number): void {
    this.#sums = withRoom(this.#sums, span);
    this.#counts = withRoom(this.#counts, span);
    this.#verdicts = withRoom(this.#verdicts, span);
    this.#isClose = withRoom(this.#isClose, span);
  }

  #apply({ keys, values, total }: MeanTerms, sign: number): void {
    const sums = this.#sums;
    // One kind of array for both models keeps this loop quick.
    const terms = new Uint32Array(values.buffer, values.byteOffset, values.length);
    const counts = this.#counts;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const sum = sums[key] + sign * terms[i];
      if (sum > Number.MAX_SAFE_INTEGER) {
        throw new RangeError("one key's sum has passed 2^53 and would not be exact; use a shorter window");
      }
      sums[key] = sum;
      counts[key] += sign;
    }
    this.#changed.addAll(keys);
    this.#total += sign > 0 ? total : -total;
    this.#size += sign * keys.length;
  }
}

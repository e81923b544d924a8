import { ABOVE, ABSENT, type Fraction, type Levels, NOT_ABOVE, withRoom } from './levels.js';

/** Levels that were worked out elsewhere, one for each key and one for all, and only have to be compared. */
export class GivenLevels implements Levels {
  size = 0;
  threshold: Fraction | undefined;
  /** A numerator and a denominator for each key. */
  #quotients = new Float64Array(0);
  /** By key: its level's `#gradeOf`, or 0 if it has none. */
  #grades = new Int32Array(0);
  #verdicts = new Uint8Array(0);
  readonly #float = new Float32Array(1);
  readonly #floatBits = new Int32Array(this.#float.buffer);

  /** A key with no values has 0 for both. */
  set(key: number, numerator: number, denominator: number): void {
    if (key >= this.#verdicts.length) this.#reserve(key + 1);
    this.#quotients[2 * key] = numerator;
    this.#quotients[2 * key + 1] = denominator;
    this.#grades[key] = denominator > 0 ? this.#gradeOf(numerator / denominator) : 0;
  }

  overall(): Fraction | undefined {
    return this.threshold;
  }

  levelOf(key: number): number | undefined {
    return this.#quotients[2 * key + 1] > 0 ? this.#quotients[2 * key] / this.#quotients[2 * key + 1] : undefined;
  }

  verdicts(): Uint8Array {
    const { threshold } = this;
    const verdicts = this.#verdicts;
    if (!threshold) return verdicts.fill(ABSENT);
    const grades = this.#grades;
    const limit = this.#gradeOf(Number(threshold.numerator) / Number(threshold.denominator));
    for (let key = 0; key < verdicts.length; key++) {
      const shortfall = (limit - grades[key]) | 0;
      verdicts[key] = ((0 - grades[key]) >>> 31) + (shortfall >>> 31);
      if ((shortfall + 1) >>> 0 <= 2) verdicts[key] = this.#exactVerdict(key, threshold);
    }
    return verdicts;
  }

  /** A whole number from 2 on that rises with the level. Grades that differ by 2 are in the order of the exact levels. */
  #gradeOf(level: number): number {
    this.#float[0] = Math.abs(level);
    return this.#floatBits[0] + 2;
  }

  #exactVerdict(key: number, { numerator, denominator }: Fraction): number {
    const sum = this.#quotients[2 * key];
    return sum > 0 && BigInt(sum) * denominator > numerator * BigInt(this.#quotients[2 * key + 1]) ? ABOVE : NOT_ABOVE;
  }

  #reserve(keys: number): void {
    this.#verdicts = withRoom(this.#verdicts, keys);
    this.#grades = withRoom(this.#grades, this.#verdicts.length);
    this.#quotients = withRoom(this.#quotients, 2 * this.#verdicts.length);
  }
}

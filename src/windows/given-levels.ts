import { ABOVE, ABSENT, type Fraction, type Levels, NOT_ABOVE, withRoom } from './levels.js';
import { NEAR } from './sliding-mean.js';

/** Levels that were worked out elsewhere, one for each key and one for all, and only have to be compared. */
export class GivenLevels implements Levels {
  size = 0;
  threshold: Fraction | undefined;
  /** A numerator and a denominator for each key. */
  #quotients = new Float64Array(0);
  #verdicts = new Uint8Array(0);

  /** A key with no values has 0 for both. */
  set(key: number, numerator: number, denominator: number): void {
    if (key >= this.#verdicts.length) {
      this.#verdicts = withRoom(this.#verdicts, key + 1);
      this.#quotients = withRoom(this.#quotients, 2 * this.#verdicts.length);
    }
    this.#quotients[2 * key] = numerator;
    this.#quotients[2 * key + 1] = denominator;
  }

  overall(): Fraction | undefined {
    return this.threshold;
  }

  levelOf(key: number): number | undefined {
    return this.#quotients[2 * key + 1] > 0 ? this.#quotients[2 * key] / this.#quotients[2 * key + 1] : undefined;
  }

  verdicts(): Uint8Array {
    const [verdicts, quotients] = [this.#verdicts, this.#quotients];
    if (!this.threshold) return verdicts.fill(ABSENT);
    const { numerator, denominator } = this.threshold;
    const threshold = Number(numerator) / Number(denominator);
    for (let key = 0; key < verdicts.length; key++) {
      const sum = quotients[2 * key];
      const count = quotients[2 * key + 1];
      const excess = sum - threshold * count;
      verdicts[key] = Number(count > 0) + Number(excess > 0);
      if (Math.abs(excess) < sum * NEAR) {
        verdicts[key] = BigInt(sum) * denominator > numerator * BigInt(count) ? ABOVE : NOT_ABOVE;
      }
    }
    return verdicts;
  }
}

import { type History, NO_MEAN } from '../history.js';

/** Milliwatts that are added to loads before they are compared, so that changes in stand-by count for little. */
const STAND_BY = 5000;
export const LEVELS_PER_DOUBLING = 8;
/** How many slices back a situation looks: for the last jump, and for the recent mean. */
export const LOOKBACK = 24;
const RECENT = 8;

/** A load on a logarithmic scale. Any load's level fits a byte. */
export const levelOf = (milliwatts: number): number =>
  milliwatts === 0 ? 0 : Math.floor(LEVELS_PER_DOUBLING * Math.log2(1 + milliwatts / STAND_BY));

const isJump = (a: number, b: number): boolean => a > 2 * b + STAND_BY || b > 2 * a + STAND_BY;

const AGE_LEVELS = Uint8Array.from({ length: LOOKBACK + 1 }, (_, age) =>
  Math.floor(LEVELS_PER_DOUBLING * Math.log2(1 + age)),
);

/** What led up to one slice, for each plug. */
export class LeadUp {
  /** The latest earlier mean, or `NO_MEAN`. */
  readonly #previous: Int32Array;
  /** The second and third byte of a situation, or -1 where the slice's own level stands in. */
  readonly #previousLevel: Int32Array;
  readonly #recentLevel: Int32Array;
  /** How many slices ago the mean last jumped. */
  readonly #age: Int32Array;

  constructor(history: History, start: number, length: number, lookback: number, plugs: number) {
    const earlier: (Int32Array | undefined)[] = [];
    for (let ago = 1; ago <= lookback; ago++) earlier.push(history.get(start - ago * length)?.plugs);
    this.#previous = new Int32Array(plugs).fill(NO_MEAN);
    this.#previousLevel = new Int32Array(plugs).fill(-1);
    this.#recentLevel = new Int32Array(plugs).fill(-1);
    this.#age = new Int32Array(plugs).fill(LOOKBACK);
    for (let plug = 0; plug < plugs; plug++) {
      this.#findJump(earlier, plug);
      this.#findRecent(earlier, plug);
    }
  }

  /** Four levels, a byte each: of the slice's mean, the mean before it, the recent mean, and the time since a jump. */
  situation(plug: number, mean: number): number {
    const level = levelOf(mean);
    const previous = this.#previousLevel[plug];
    const recent = this.#recentLevel[plug];
    const age = previous >= 0 && isJump(mean, this.#previous[plug]) ? 0 : this.#age[plug];
    return (
      level | ((previous < 0 ? level : previous) << 8) | ((recent < 0 ? level : recent) << 16) | (AGE_LEVELS[age] << 24)
    );
  }

  #findJump(earlier: readonly (Int32Array | undefined)[], plug: number): void {
    let later = NO_MEAN;
    let laterAgo = 0;
    for (let i = 0; i < earlier.length; i++) {
      const mean = meanAt(earlier[i], plug);
      if (mean === NO_MEAN) continue;
      if (later === NO_MEAN) {
        this.#previous[plug] = mean;
        this.#previousLevel[plug] = levelOf(mean);
      } else if (isJump(mean, later)) {
        this.#age[plug] = laterAgo;
        return;
      }
      later = mean;
      laterAgo = i + 1;
    }
  }

  #findRecent(earlier: readonly (Int32Array | undefined)[], plug: number): void {
    let sum = 0;
    let count = 0;
    for (let i = 0; i < RECENT && i < earlier.length; i++) {
      const mean = meanAt(earlier[i], plug);
      if (mean === NO_MEAN) continue;
      sum += mean;
      count++;
    }
    if (count > 0) this.#recentLevel[plug] = levelOf(sum / count);
  }
}

export function meanAt(means: Int32Array | undefined, plug: number): number {
  return means !== undefined && plug < means.length ? means[plug] : NO_MEAN;
}

/** How unlike two situations are, in levels. */
export function distance(a: number, b: number): number {
  return (
    3 * Math.abs((a & 255) - (b & 255)) +
    Math.abs(((a >> 8) & 255) - ((b >> 8) & 255)) +
    Math.abs(((a >> 16) & 255) - ((b >> 16) & 255)) +
    2 * Math.abs((a >> 24) - (b >> 24))
  );
}

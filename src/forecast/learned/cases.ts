import { distance } from './situation.js';

/** A search reads no more than this, however long the past is. */
const MOST_CASES = 256;
const FEWEST_CASES = 7;
const MOST_NEIGHBOURS = 16;
/** The numbers of one case: its slice, its situation, its last load's level, and the mean two slices later. */
const WIDTH = 4;

/** A plug's latest slices that ended near one load, each with what came of it. */
export class Cases {
  /** A ring, once it has grown to its full size. */
  numbers = new Int32Array(4 * WIDTH);
  added = 0;

  /** `slice` counts slices from 1970, and rises from call to call. */
  add(slice: number, situation: number, endLevel: number, outcome: number): void {
    const at = (this.added++ % MOST_CASES) * WIDTH;
    if (at === this.numbers.length) {
      const grown = new Int32Array(2 * at);
      grown.set(this.numbers);
      this.numbers = grown;
    }
    const { numbers } = this;
    numbers[at] = slice;
    numbers[at + 1] = situation;
    numbers[at + 2] = endLevel;
    numbers[at + 3] = outcome;
  }
}

/** Finds the cases that are most like a situation. */
export class NeighbourSearch {
  /** The two middle outcomes of the last search's neighbours, or NaN if there were too few cases. */
  low = Number.NaN;
  high = Number.NaN;
  readonly #distanceByAge: Uint8Array;
  readonly #distances = new Int32Array(MOST_NEIGHBOURS);
  readonly #outcomes = new Int32Array(MOST_NEIGHBOURS);

  /** @param distanceByAge what is added for a case so many slices ago. One beyond its end is too old to count. */
  constructor(distanceByAge: Uint8Array) {
    this.#distanceByAge = distanceByAge;
  }

  run(cases: Cases | undefined, slice: number, situation: number, endLevel: number): void {
    const count = cases && cases.added >= FEWEST_CASES ? this.#gather(cases, slice, situation, endLevel) : 0;
    this.low = Number.NaN;
    this.high = Number.NaN;
    if (count < FEWEST_CASES) return;
    // Among few cases, only a few are alike.
    const half = Math.min(MOST_NEIGHBOURS / 2, Math.round(Math.sqrt(count)));
    const outcomes = this.#outcomes;
    for (let i = 1; i < 2 * half; i++) {
      const outcome = outcomes[i];
      let to = i;
      for (; to > 0 && outcomes[to - 1] > outcome; to--) outcomes[to] = outcomes[to - 1];
      outcomes[to] = outcome;
    }
    this.low = outcomes[half - 1];
    this.high = outcomes[half];
  }

  /** Lists the nearest cases, the newer first among equals, and returns how many cases count. */
  #gather({ numbers, added }: Cases, slice: number, situation: number, endLevel: number): number {
    const byAge = this.#distanceByAge;
    const distances = this.#distances;
    const outcomes = this.#outcomes;
    const held = Math.min(added, MOST_CASES);
    for (let count = 0; count < held; count++) {
      const at = ((added - 1 - count) & (MOST_CASES - 1)) * WIDTH;
      const age = slice - numbers[at];
      if (age >= byAge.length) return count;
      const apart = distance(situation, numbers[at + 1]) + 2 * Math.abs(endLevel - numbers[at + 2]) + byAge[age];
      if (count >= MOST_NEIGHBOURS && apart >= distances[MOST_NEIGHBOURS - 1]) continue;
      let to = Math.min(count, MOST_NEIGHBOURS - 1);
      for (; to > 0 && distances[to - 1] > apart; to--) {
        distances[to] = distances[to - 1];
        outcomes[to] = outcomes[to - 1];
      }
      distances[to] = apart;
      outcomes[to] = numbers[at + 3];
    }
    return held;
  }
}

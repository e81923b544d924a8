import type { Fault } from './injector.js';

const ON_MILLIWATTS = 5000;
const FEWEST_RUNS = 4;
const FEWEST_CHANGES = 20;
/** A run is too long only if it is this many times the longest so far. */
const LONG_FACTOR = 4;
/** Of the mean load when on to that when off. A stand-by load that wavers around the line has no runs. */
const LEAST_CONTRAST = 3;

/** What a plug has done outside its faults, which says what would be a fault in it. */
export class PlugPast {
  /** Milliwatts. */
  last = 0;
  #readings = 0;
  #changes = 0;
  #onSince: number | undefined;
  #onReadings = 0;
  #onSum = 0;
  #sum = 0;
  #runs = 0;
  #longestRun = 0;

  get meanWhenOn(): number {
    return this.#onSum / this.#onReadings;
  }

  take(time: number, milliwatts: number): void {
    if (this.#readings++ > 0 && milliwatts !== this.last) this.#changes++;
    this.last = milliwatts;
    this.#sum += milliwatts;
    if (milliwatts > ON_MILLIWATTS) {
      this.#onSince ??= time;
      this.#onReadings++;
      this.#onSum += milliwatts;
      this.#longestRun = Math.max(this.#longestRun, time - this.#onSince);
    } else if (this.#onSince !== undefined) {
      this.#runs++;
      this.#onSince = undefined;
    }
  }

  canShow(kind: Fault['kind'], duration: number): boolean {
    if (kind === 'frozen') return this.last !== 0 && this.#changes >= FEWEST_CHANGES;
    if (kind !== 'long') return this.#readings > 0;
    const meanWhenOff = (this.#sum - this.#onSum) / (this.#readings - this.#onReadings);
    const hasRuns = this.#runs >= FEWEST_RUNS && this.meanWhenOn >= LEAST_CONTRAST * meanWhenOff;
    return hasRuns && LONG_FACTOR * this.#longestRun <= duration;
  }
}

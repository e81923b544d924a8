import type { Fault } from './injector.js';

const ON_MILLIWATTS = 5000;
const FEWEST_RUNS = 4;
const FEWEST_CHANGES = 20;
/** A run is too long only if it is this many times the longest so far. */
const LONG_FACTOR = 4;
/** Of the mean load when on to that when off. A stand-by load that wavers around the line has no runs. */
const LEAST_CONTRAST = 3;
/** A plug that has ever rested for longer does not cycle by itself. */
const LONGEST_REST_MS = 4 * 3_600_000;
/** A longer time between readings says nothing of the load. */
export const GAP_MS: number = 20 * 60_000;

/** What a plug has done outside its faults, which says what would be a fault in it. */
export class PlugPast {
  /** Milliwatts. */
  last = 0;
  #lastTime: number | undefined;
  #readings = 0;
  #changes = 0;
  #lowest = Infinity;
  #isOn = false;
  /** Of the present run or rest. */
  #length = 0;
  #onReadings = 0;
  #onSum = 0;
  #sum = 0;
  #runs = 0;
  #longestRun = 0;
  #longestRest = 0;

  get meanWhenOn(): number {
    return this.#onSum / this.#onReadings;
  }

  get meanWhenOff(): number {
    return (this.#sum - this.#onSum) / (this.#readings - this.#onReadings);
  }

  /** Half of its mean load lies between rest and work, also if it rests at more than the least load that is on. */
  isOn(milliwatts: number): boolean {
    return milliwatts > Math.max(ON_MILLIWATTS, this.#sum / Math.max(1, this.#readings) / 2);
  }

  take(time: number, milliwatts: number): void {
    const gap = time - (this.#lastTime ?? time);
    this.#length = gap > GAP_MS ? 0 : this.#length + gap;
    if (this.#isOn) this.#longestRun = Math.max(this.#longestRun, this.#length);
    else this.#longestRest = Math.max(this.#longestRest, this.#length);
    if (this.isOn(milliwatts) !== this.#isOn) {
      if (this.#isOn) this.#runs++;
      [this.#isOn, this.#length] = [!this.#isOn, 0];
    }
    if (this.#readings++ > 0 && milliwatts !== this.last) this.#changes++;
    [this.last, this.#lastTime] = [milliwatts, time];
    this.#lowest = Math.min(this.#lowest, milliwatts);
    this.#sum += milliwatts;
    if (!this.#isOn) return;
    this.#onReadings++;
    this.#onSum += milliwatts;
  }

  canShow(kind: Fault['kind'], duration: number): boolean {
    const hasRuns = this.#runs >= FEWEST_RUNS && this.meanWhenOn >= LEAST_CONTRAST * this.meanWhenOff;
    const cycles = hasRuns && this.#longestRest <= LONGEST_REST_MS && this.#longestRun <= LONGEST_REST_MS;
    switch (kind) {
      case 'frozen':
        return this.last !== 0 && this.#changes >= FEWEST_CHANGES;
      case 'long':
        return hasRuns && (cycles ? 1 : LONG_FACTOR) * this.#longestRun < duration;
      case 'stopped':
      case 'busy':
        return cycles;
      case 'dropped':
        return this.#readings > 0 && this.#lowest > ON_MILLIWATTS;
      default:
        return this.#readings > 0;
    }
  }
}

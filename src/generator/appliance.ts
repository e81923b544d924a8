import type { ApplianceKind } from './catalogue.js';
import { derive, draw, drawBetween } from './random.js';

/** The houses keep German summer time, in which the DEBS recording starts at midnight. */
const UTC_OFFSET_SECONDS = 2 * 3600;
const QUARTER_DAY_SECONDS = 6 * 3600;

/** What one appliance draws over time: a pure function of its kind, its key and the second. */
export class Appliance {
  readonly #run: ApplianceKind['run'];
  readonly #runKey: number;
  readonly #idleWatts: number;
  readonly #phaseWatts: number[];
  readonly #slotSeconds: number;
  readonly #slotOffset: number;
  // The last answer, which holds for the seconds in [#from, #until).
  #watts = 0;
  #from = 0;
  #until = 0;

  constructor({ idleWatts, run }: Pick<ApplianceKind, 'idleWatts' | 'run'>, key: number) {
    this.#run = run;
    this.#runKey = derive(key, 0);
    this.#idleWatts = idleWatts ? drawBetween(key, 1, idleWatts) : 0;
    this.#slotSeconds = run ? 60 * drawBetween(key, 2, run.slotMinutes) : 0;
    this.#slotOffset = draw(key, 3) * this.#slotSeconds;
    this.#phaseWatts = run?.phases.map((phase, index) => drawBetween(key, 4 + index, phase.watts)) ?? [];
  }

  /** The load at a Unix second, before the meter's noise. */
  wattsAt(second: number): number {
    if (second >= this.#until || second < this.#from) this.#moveTo(second);
    return this.#watts;
  }

  #moveTo(second: number): void {
    const run = this.#run;
    this.#watts = this.#idleWatts;
    this.#from = second;
    this.#until = Number.POSITIVE_INFINITY;
    if (!run) return;

    const slot = Math.floor((second + this.#slotOffset) / this.#slotSeconds);
    const slotStart = slot * this.#slotSeconds - this.#slotOffset;
    const key = derive(this.#runKey, slot);
    const lengths = run.phases.map((phase, index) => 60 * drawBetween(key, 2 + index, phase.minutes));
    const length = lengths.reduce((sum, seconds) => sum + seconds);
    const start = slotStart + draw(key, 0) * (this.#slotSeconds - length);
    const quarter = Math.floor((start + length / 2 + UTC_OFFSET_SECONDS) / QUARTER_DAY_SECONDS) & 3;

    if (second >= start + length || draw(key, 1) >= run.chance[quarter]) {
      this.#until = slotStart + this.#slotSeconds;
      return;
    }
    this.#until = start;
    for (let index = 0; index < lengths.length && second >= this.#until; index++) {
      this.#watts = this.#phaseWatts[index];
      this.#until += lengths[index];
    }
  }
}

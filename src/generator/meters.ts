import type { SimulatedPlug } from './houses.js';
import { derive, draw } from './random.js';

/** What the plugs reported in one second, as columns of which the first `count` places are filled. */
export interface Reports {
  /** Unix seconds. */
  second: number;
  count: number;
  /** Indexes into the list of plugs. */
  readonly plug: Int32Array;
  /** The load; never negative. */
  readonly milliwatts: Int32Array;
  /** The work so far; never negative. */
  readonly wattHours: Int32Array;
}

const BEAT_SECONDS = 2;
const MISSED_BEAT_CHANCE = 0.175;
const OUTAGE_SECONDS = 300;
const OUTAGE_CHANCE = 0.025;
// In the recording, nearly all repeats come from plugs under load.
const REPEAT_CHANCE_LOADED = 0.095;
const REPEAT_CHANCE_IDLE = 0.004;
const NOISE_WATTS = 1.5;
const NOISE_SHARE = 0.03;
const MAX_FIRST_WATT_HOURS = 90_000;
/** The work counter rolls over, as a real meter's does, so an endless run stays within 32 bits. */
const ROLLOVER_WATT_HOURS = 1e9;

/** The plugs' meters: when each reports, and what it measures of its appliance. */
export class Meters {
  readonly #plugs: readonly SimulatedPlug[];
  readonly #wattHours: Float64Array;
  /** The plugs that are due in even seconds, and in odd ones. */
  readonly #beats: number[][] = Array.from({ length: BEAT_SECONDS }, () => []);
  readonly #reports: Reports;

  constructor(plugs: readonly SimulatedPlug[]) {
    this.#plugs = plugs;
    this.#wattHours = Float64Array.from(plugs, ({ key }) => MAX_FIRST_WATT_HOURS * draw(key, -1) ** 4);
    for (const [index, { key }] of plugs.entries()) this.#beats[Math.floor(draw(key, -2) * BEAT_SECONDS)].push(index);
    const column = (): Int32Array => new Int32Array(2 * plugs.length);
    this.#reports = { second: 0, count: 0, plug: column(), milliwatts: column(), wattHours: column() };
  }

  /** Call it for each second in turn, since work adds up. The next call overwrites the result. */
  read(second: number): Reports {
    const reports = this.#reports;
    let count = 0;
    for (const index of this.#beats[second % BEAT_SECONDS]) {
      const { key, appliance } = this.#plugs[index];
      const watts = appliance.wattsAt(second);
      const wattHours = this.#addWork(index, watts, BEAT_SECONDS);

      const beatKey = derive(key, second);
      if (draw(beatKey, 0) < MISSED_BEAT_CHANCE || isOffline(key, second)) continue;
      const copies = draw(beatKey, 1) < (watts > 0 ? REPEAT_CHANCE_LOADED : REPEAT_CHANCE_IDLE) ? 2 : 1;
      for (let copy = 0; copy < copies; copy++, count++) {
        reports.plug[count] = index;
        reports.milliwatts[count] = watts > 0 ? measure(watts, draw(beatKey, 2 + copy)) : 0;
        reports.wattHours[count] = wattHours;
      }
    }
    reports.second = second;
    reports.count = count;
    return reports;
  }

  /** In place of `read` for that many seconds: one report of every plug, with no gap or repeat. */
  readAll(second: number, seconds: number): Reports {
    const reports = this.#reports;
    for (let index = 0; index < this.#plugs.length; index++) {
      const { key, appliance } = this.#plugs[index];
      const watts = appliance.wattsAt(second);
      reports.plug[index] = index;
      reports.milliwatts[index] = watts > 0 ? measure(watts, draw(derive(key, second), 2)) : 0;
      reports.wattHours[index] = this.#addWork(index, watts, seconds);
    }
    reports.second = second;
    reports.count = this.#plugs.length;
    return reports;
  }

  #addWork(index: number, watts: number, seconds: number): number {
    let wattHours = this.#wattHours[index] + watts * (seconds / 3600);
    if (wattHours >= ROLLOVER_WATT_HOURS) wattHours -= ROLLOVER_WATT_HOURS;
    this.#wattHours[index] = wattHours;
    return wattHours;
  }
}

/** The key shifts each plug's clock, so that outages do not all start in the same second. */
function isOffline(key: number, second: number): boolean {
  return draw(~key, Math.floor((second + (key & 0xffff)) / OUTAGE_SECONDS)) < OUTAGE_CHANCE;
}

/** Milliwatts, for noise in [0, 1). Positive, since no appliance runs on less than 2 W. */
function measure(watts: number, noise: number): number {
  return 1000 * (watts + (NOISE_WATTS + NOISE_SHARE * watts) * (2 * noise - 1));
}

import type { FaultInjector } from './faults/injector.js';
import { buildHouses } from './houses.js';
import { LineWriter } from './line-writer.js';
import { Meters, type Reports } from './meters.js';

export interface GenerateOptions {
  /** May be Infinity. */
  durationMs: number;
  /** Fewer houses are the first of the same houses. */
  houses: number;
  seed: number;
  /** Unix milliseconds, on a whole second. */
  startMs: number;
  /** Leaves out the work rows. */
  loadsOnly?: boolean;
  /** Up to a time, each plug reports only once in so many whole seconds. */
  thinned?: { readonly seconds: number; readonly untilMs: number };
  /** One that has been given no plugs yet. */
  injector?: FaultInjector;
}

/** The first timestamp of the DEBS 2014 recording. */
export const DEFAULT_START_MS = 1_377_986_401_000;

/** Half a million plugs, whose state is held in memory. */
export const MAX_HOUSES = 10_000;

/**
 * Seeded readings shaped like the DEBS 2014 recording, for the seconds in `[startMs, startMs + durationMs)`:
 * CSV lines in time order, with ids from 1. Each chunk holds whole lines and has a buffer of its own.
 */
export function* generateReadings(options: GenerateOptions): Generator<Uint8Array> {
  check(options);
  const plugs = buildHouses(options.houses, options.seed);
  const meters = new Meters(plugs);
  const writer = new LineWriter(plugs, !options.loadsOnly);
  const end = (options.startMs + options.durationMs) / 1000;
  const { injector, thinned } = options;
  for (const { house, household, plug } of injector ? plugs : []) {
    injector?.indexOf({ house: `${house}`, household: `${household}`, plug: `${plug}` });
  }
  for (let second = options.startMs / 1000; second < end; ) {
    const step =
      thinned && 1000 * second < thinned.untilMs ? Math.min(thinned.seconds, thinned.untilMs / 1000 - second) : 0;
    const reports = step > 0 ? meters.readAll(second, step) : meters.read(second);
    second += step || 1;
    if (injector) injectInto(reports, injector);
    yield* writer.write(reports);
  }
  const rest = writer.take();
  if (rest.length > 0) yield rest;
}

/** The work counters go on as if there were no fault. */
function injectInto(reports: Reports, injector: FaultInjector): void {
  const { second, count, plug, milliwatts, wattHours } = reports;
  reports.count = 0;
  for (let index = 0; index < count; index++) {
    const value = injector.take(plug[index], second * 1000, milliwatts[index]);
    if (value === undefined) continue;
    plug[reports.count] = plug[index];
    wattHours[reports.count] = wattHours[index];
    milliwatts[reports.count++] = value;
  }
}

function check({ durationMs, houses, seed, startMs }: GenerateOptions): void {
  if (!(durationMs >= 0)) throw new RangeError(`The duration must be 0 ms or more, not ${durationMs}.`);
  if (!Number.isInteger(houses) || houses < 1 || houses > MAX_HOUSES) {
    throw new RangeError(`The number of houses must be a whole number from 1 to ${MAX_HOUSES}, not ${houses}.`);
  }
  if (!Number.isSafeInteger(seed)) throw new RangeError(`The seed must be a whole number, not ${seed}.`);
  if (!Number.isSafeInteger(startMs) || startMs < 0 || startMs % 1000 !== 0) {
    throw new RangeError(`The start must be a whole second in 1970 or later, not ${startMs} ms.`);
  }
}

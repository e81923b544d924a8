import { buildHouses } from './houses.js';
import { LineWriter } from './line-writer.js';
import { Meters } from './meters.js';

export interface GenerateOptions {
  /** May be Infinity. */
  durationMs: number;
  /** Fewer houses are the first of the same houses. */
  houses: number;
  seed: number;
  /** Unix milliseconds, on a whole second. */
  startMs: number;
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
  const writer = new LineWriter(plugs);
  const end = (options.startMs + options.durationMs) / 1000;
  for (let second = options.startMs / 1000; second < end; second++) yield* writer.write(meters.read(second));
  const rest = writer.take();
  if (rest.length > 0) yield rest;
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

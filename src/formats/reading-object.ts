import { quoted } from '../readings/errors.js';
import { isBeyondLimit, MAX_TIME_MS } from '../readings/limits.js';
import { UNAVAILABLE } from '../readings/marks.js';
import { normalName, type Origin, type PlugName } from '../readings/plug-registry.js';
import { BAD_NAME, beyondLimit, invalid, isBadName, type Line } from './debs-line.js';
import { scaleDecimal } from './decimal.js';

/** A reading, as a program gives it. */
export interface Reading {
  /** A Date, or Unix seconds or milliseconds, which their size tells apart. */
  readonly time: Date | number;
  /** Without a house and a household, the plug stands where `devices` places this name. */
  readonly plug: string | number;
  readonly household?: string | number;
  readonly house?: string | number;
  /** Null says that the plug is unavailable from this time on. */
  readonly watts: number | null;
}

/** Unix seconds or milliseconds as milliseconds. No time since March 1973 could be either. */
export const unixTime = (given: number): number => Math.round(given < MAX_TIME_MS / 1000 ? 1000 * given : given);

/** `given` comes from a user's code, so its type proves nothing. */
export function readObject(given: Reading, place: (origin: Origin) => PlugName): Line {
  if (typeof given !== 'object' || given === null) return invalid('it is no object with a time, a plug and watts');
  const { time: when, watts, plug, household, house } = given;
  const time = when instanceof Date ? when.getTime() : typeof when === 'number' ? unixTime(when) : Number.NaN;
  if (!(time >= 0 && time < MAX_TIME_MS)) return invalid(`the time ${quoted(`${when}`)} is no Date or Unix time`);
  const milliwatts = watts === null ? UNAVAILABLE : scaleDecimal(`${watts}`, 3);
  if (Number.isNaN(milliwatts)) return invalid(`the load ${quoted(`${watts}`)} is not a number of watts`);
  if (watts !== null && isBeyondLimit(milliwatts)) return beyondLimit(`${watts}`);
  const placed = place({ device: `${plug ?? ''}`, hasOwnHouse: house != null, hasOwnHousehold: household != null });
  const name = {
    plug: placed.plug,
    household: normalName(`${household ?? placed.household}`),
    house: normalName(`${house ?? placed.house}`),
  };
  if (Object.values(name).some(isBadName)) return BAD_NAME;
  return {
    kind: watts === null ? 'unavailable' : 'load',
    reading: { ...name, origin: placed.origin, time, milliwatts },
  };
}

import { LocalClock } from '../../formats/local-clock.js';
import { unixTime } from '../../formats/reading-object.js';
import { quoted } from '../../readings/errors.js';
import { MAX_TIME_MS } from '../../readings/limits.js';

const ISO = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?$/;

/** Returns the function that gives a device's time in Unix milliseconds, or the reason that it has none. */
export function deviceClock(timeZone: string | undefined): (given: unknown, device: string) => number | string {
  const clock = timeZone === undefined ? undefined : new LocalClock(timeZone);
  return (given, device) => {
    const text = typeof given === 'object' ? '{…}' : `${given}`;
    const [, local, zone] = ISO.exec(text) ?? [];
    let time = Number.NaN;
    if (typeof given === 'number') time = unixTime(given);
    else if (zone) time = Date.parse(text);
    else if (local && !clock) return `the time ${quoted(text)} has no zone, so it needs --timezone`;
    else if (clock && Date.parse(`${local}Z`) >= 0) time = clock.toUnix(Date.parse(`${local}Z`), device);
    return time >= 0 && time < MAX_TIME_MS
      ? time
      : `the time ${quoted(text)} is not an ISO 8601 or Unix time since 1970`;
  };
}

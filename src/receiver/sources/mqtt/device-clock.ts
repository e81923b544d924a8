import { quoted } from '../../../readings/errors.js';
import { MAX_TIME_MS } from '../../../readings/limits.js';

const ISO = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?$/;
const DAY_MS = 86_400_000;

/** Returns the function that gives a device's time in Unix milliseconds, or the reason that it has none. */
export function deviceClock(timeZone: string | undefined): (given: unknown, now: number) => number | string {
  const isNamed = timeZone !== undefined && !/^[+-]/.test(timeZone);
  const format = isNamed ? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }) : undefined;
  const offsetAt = (time: number): string => /[+-]\d\d:\d\d/.exec(format?.format(time) ?? `${timeZone}`)?.[0] ?? 'Z';

  /** An hour comes twice when summer time ends, and a live message means the nearer one. */
  function inZone(local: string, now: number): number {
    const about = Date.parse(`${local}Z`);
    if (Number.isNaN(about)) return about;
    const times = [about - DAY_MS, about + DAY_MS].map((near) => Date.parse(local + offsetAt(near)));
    const real = times.filter((time) => Date.parse(local + offsetAt(time)) === time);
    return real.sort((a, b) => Math.abs(a - now) - Math.abs(b - now))[0] ?? times[0];
  }

  return (given, now) => {
    const text = typeof given === 'object' ? '{…}' : `${given}`;
    const [, local, zone] = ISO.exec(text) ?? [];
    let time = Number.NaN;
    if (typeof given === 'number') time = Math.round(given < MAX_TIME_MS / 1000 ? 1000 * given : given);
    else if (zone) time = Date.parse(text);
    else if (local && timeZone === undefined) return `the time ${quoted(text)} has no zone, so it needs --timezone`;
    else if (local) time = inZone(local, now);
    return time >= 0 && time < MAX_TIME_MS
      ? time
      : `the time ${quoted(text)} is not an ISO 8601 or Unix time since 1970`;
  };
}

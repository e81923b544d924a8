import { ConfigurationError } from './errors.js';

/** A length of time: text such as `500ms`, `6s`, `5m`, `1h` or `1d`, or a number of milliseconds. */
export type Duration = string | number;

const UNITS: readonly (readonly [string, number])[] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
  ['ms', 1],
];

/** A duration in whole milliseconds, zero included. `what` names it in the error. */
export function parseDuration(duration: Duration, what: string = 'duration'): number {
  const exact = typeof duration === 'number' ? duration : textToMilliseconds(String(duration).trim());
  const milliseconds = Math.round(exact);
  if (Number.isSafeInteger(milliseconds) && milliseconds >= 0 && Math.abs(exact - milliseconds) < 1e-6) {
    return milliseconds;
  }
  throw new ConfigurationError(`${what} "${duration}" is not a duration; write it like 500ms, 6s, 5m, 1h or 1d`);
}

function textToMilliseconds(text: string): number {
  if (text === '0') return 0;
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([a-z]+)$/.exec(text) ?? [];
  return Number(amount) * (UNITS.find(([name]) => name === unit)?.[1] ?? Number.NaN);
}

/** Like `parseDuration`, but zero is refused. */
export function parsePositiveDuration(duration: Duration, what: string): number {
  const milliseconds = parseDuration(duration, what);
  if (milliseconds === 0) throw new ConfigurationError(`${what} must be longer than zero`);
  return milliseconds;
}

/** A duration that must be a whole number of `step`s, such as a window of batches. */
export function parseMultiple(duration: Duration, what: string, step: number, stepName: string): number {
  const milliseconds = parsePositiveDuration(duration, what);
  if (milliseconds % step === 0) return milliseconds;
  const next = formatDuration(Math.ceil(milliseconds / step) * step);
  throw new ConfigurationError(
    `${what} ${formatDuration(milliseconds)} is not a multiple of the ${stepName} ${formatDuration(step)}; ` +
      `use one that is, such as ${next}`,
  );
}

/** The shortest exact spelling. One day is written `24h`, as windows usually are. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds === 0) return '0s';
  if (milliseconds === 86_400_000) return '24h';
  const [name, size] = UNITS.find(([, unit]) => milliseconds % unit === 0) ?? ['ms', 1];
  return `${milliseconds / size}${name}`;
}

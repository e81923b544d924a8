import * as z from 'zod/mini';
import { parseDuration, parsePositiveDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { quoted } from '../readings/errors.js';

type FromText<T> = z.ZodMiniType<T, string>;

/** A flag's text, converted. `convert` gives undefined for text that is not what `expected` says. */
export function flag<T>(expected: string, convert: (text: string) => T | undefined): FromText<T> {
  return z.pipe(
    z.string(),
    z.transform((text: string, context) => {
      const value = convert(text);
      if (value !== undefined) return value;
      context.issues.push({ code: 'custom', input: text, message: `must be ${expected}, not ${quoted(text)}` });
      return z.NEVER;
    }),
  );
}

export function wholeNumber(least: number, most: number): FromText<number> {
  return flag(`a whole number from ${least} to ${most}`, (text) =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined,
  );
}

export function oneOf<const Name extends string>(names: readonly Name[]): FromText<Name> {
  return flag(`one of ${names.join(', ')}`, (text) => names.find((name) => name === text));
}

export const listOf = (text: string): string[] => text.split(',').map((item) => item.trim());

/** In milliseconds, above zero. */
export function duration(name: string): FromText<number> {
  return flag('a duration', (text) => parsePositiveDuration(text, name));
}

export function durationOrZero(name: string): FromText<number> {
  return flag('a duration', (text) => parseDuration(text, name));
}

export function durations(name: string): FromText<number[]> {
  return flag('durations', (text) => listOf(text).map((item) => parsePositiveDuration(item, name)));
}

export const speed: FromText<number> = flag('a factor above 0, such as 1 or 60, or max', (text) => {
  if (text === 'max') return Infinity;
  return Number(text) > 0 ? Number(text) : undefined;
});

export const toggle: z.ZodMiniType<boolean, boolean | undefined> = z._default(z.boolean(), false);

/** Checks a command's flags, and names the first that is wrong as it is typed. */
export function readFlags<T>(schema: z.ZodMiniType<T>, flags: unknown): T {
  const { data, error } = schema.safeParse(flags);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new ConfigurationError(
    `--${String(path[0]).replace(/[A-Z]/g, (upper) => `-${upper.toLowerCase()}`)} ${message}`,
  );
}

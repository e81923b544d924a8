import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import * as z from 'zod';
import type { Rule } from '../alerts/detect/rules.js';
import { parseDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import type { KafkaSettings } from '../kafka/security.js';
import { type DeviceMap, NO_DEVICES } from '../readings/devices.js';
import { MAX_NAME_LENGTH } from '../readings/limits.js';
import type { Selector } from '../readings/selector.js';

export interface Config {
  readonly devices: DeviceMap;
  readonly kafka?: KafkaSettings;
  readonly rules: readonly Rule[];
}

const name = z.union(
  [z.string().trim().min(1).max(MAX_NAME_LENGTH), z.int().transform(String)],
  `must be a name of 1 to ${MAX_NAME_LENGTH} characters`,
);
const place = z.strictObject({ house: name.optional(), household: name.optional(), plug: name.optional() });

const text = z.string().min(1).optional();
const kafka = z.strictObject({
  tls: z.boolean().optional(),
  ca: text,
  cert: text,
  key: text,
  mechanism: text,
  username: text,
  password: text,
});

const listOf = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z.preprocess((given) => (Array.isArray(given) ? given : [given]), z.array(item).min(1));
const names = listOf(name).optional();
const patterns = z.strictObject({ houses: names, households: names, plugs: names });
export const selector: z.ZodType<Selector> = patterns.extend({ except: listOf(patterns).optional() }).default({});

const NO_DURATION = 'must be a duration such as 30s, 10m or 2h';
/** In milliseconds. */
export const span: z.ZodType<number> = z.string(NO_DURATION).transform((given, context) => {
  try {
    return parseDuration(given);
  } catch {
    context.addIssue(NO_DURATION);
    return z.NEVER;
  }
});

const NO_LOAD = 'must be a load such as 500, 500W or 2kW';
/** In milliwatts. */
export const load: z.ZodType<number> = z.union([z.number(), z.string()], NO_LOAD).transform((given, context) => {
  const [, amount, kilo] = /^(-?\d+(?:\.\d+)?) ?(?:(k)?W)?$/.exec(`${given}`) ?? [];
  if (amount === undefined) context.addIssue(NO_LOAD);
  return Math.round(Number(amount) * (kilo ? 1e6 : 1e3));
});

const rule = z
  .strictObject({ name, select: selector, above: load.default(-Infinity), below: load.default(Infinity), for: span })
  .refine(({ above, below }) => Number.isFinite(above) || Number.isFinite(below), 'needs "above" or "below"')
  .refine(({ above, below }) => above < below, '"above" must be less than "below", or the rule can never hold')
  .transform(({ for: duration, ...rest }): Rule => ({ ...rest, duration }));

const schema = z.strictObject({
  default_house: name.default(NO_DEVICES.defaultHouse),
  default_household: name.default(NO_DEVICES.defaultHousehold),
  devices: z
    .record(z.string(), place)
    .refine(
      (devices) => Object.entries(devices).every(([device, { plug }]) => plug === undefined || !device.includes('*')),
      'a pattern with a plug name would make all of its devices one plug',
    )
    .default({}),
  kafka: kafka.optional(),
  rules: z
    .array(rule)
    .refine((rules) => new Set(rules.map((one) => one.name)).size === rules.length, 'each needs a name of its own')
    .default([]),
});

export function readConfigFile(path: string): Config {
  const data = readChecked(schema, path, '--config', 'docs/config.md');
  return {
    devices: {
      defaultHouse: data.default_house,
      defaultHousehold: data.default_household,
      devices: Object.entries(data.devices),
    },
    kafka: data.kafka,
    rules: data.rules,
  };
}

/** Reads the YAML or JSON file that `flag` names, and whose keys `page` describes. */
export function readChecked<T>(shape: z.ZodType<T>, path: string, flag: string, page: string): T {
  const { data, error } = shape.safeParse(contentOf(path, flag) ?? {});
  if (!error) return data;
  const [{ path: keys, message }] = error.issues;
  throw new ConfigurationError(`${[path, keys.join(' > ')].filter(Boolean).join(', at ')}: ${message}; see ${page}`);
}

function contentOf(path: string, flag: string): unknown {
  try {
    const bytes = readFileSync(path);
    return parse(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8', { fatal: true }).decode(bytes), {
      logLevel: 'error',
    });
  } catch (error) {
    const { syscall, code, message } = error as NodeJS.ErrnoException;
    if (syscall) throw new ConfigurationError(`can't read ${flag} ${path} (${code}); check the path`);
    throw new ConfigurationError(
      `${path} is not YAML or JSON in UTF-8: ${message.split('\n')[0].replace(/:$/, '')}; mend it`,
    );
  }
}

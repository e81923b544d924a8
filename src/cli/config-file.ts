import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import * as z from 'zod';
import { ConfigurationError } from '../dstream/errors.js';
import type { KafkaSettings } from '../kafka/security.js';
import { type DeviceMap, NO_DEVICES } from '../readings/devices.js';
import { MAX_NAME_LENGTH } from '../readings/limits.js';

export interface Config {
  readonly devices: DeviceMap;
  readonly kafka?: KafkaSettings;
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
});

/** Reads YAML or JSON. */
export function readConfigFile(path: string): Config {
  const { data, error } = schema.safeParse(contentOf(path) ?? {});
  if (error) {
    const [{ path: keys, message }] = error.issues;
    throw new ConfigurationError(
      `${[path, keys.join(' > ')].filter(Boolean).join(', at ')}: ${message}; see docs/config.md`,
    );
  }
  return {
    devices: {
      defaultHouse: data.default_house,
      defaultHousehold: data.default_household,
      devices: Object.entries(data.devices),
    },
    kafka: data.kafka,
  };
}

function contentOf(path: string): unknown {
  try {
    const bytes = readFileSync(path);
    return parse(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8', { fatal: true }).decode(bytes), {
      logLevel: 'error',
    });
  } catch (error) {
    const { syscall, code, message } = error as NodeJS.ErrnoException;
    if (syscall) throw new ConfigurationError(`can't read --config ${path} (${code}); check the path`);
    throw new ConfigurationError(
      `${path} is not YAML or JSON in UTF-8: ${message.split('\n')[0].replace(/:$/, '')}; mend it`,
    );
  }
}

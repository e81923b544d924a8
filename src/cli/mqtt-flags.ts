import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import type { JobOptions } from '../pipeline/pipeline.js';
import { DEFAULT_MAX_GAP_MS, DEFAULT_STEP_MS } from '../readings/resampler.js';
import { isMqttUrl } from '../receiver/mqtt/broker-url.js';
import type { MqttOptions } from '../receiver/mqtt/source.js';
import { configFlags, loadConfig } from './config.js';
import { flag, oneOf } from './flags.js';
import { timezoneFlag } from './input-flags.js';
import { notice } from './terminal.js';

export function addMqttFlags(command: Command): Command {
  return command
    .optionsGroup('MQTT (log in with PLUGWATCH_MQTT_USERNAME and PLUGWATCH_MQTT_PASSWORD):')
    .option('--mqtt-path <path>', 'where other JSON payloads hold watts, such as meter.power; . for bare numbers')
    .option('--mqtt-time <clock>', 'stamp rows on arrival, or with the time that the device gives', 'arrival')
    .option('--mqtt-ca <file>', 'PEM certificates to trust for mqtts://');
}

/** `$.a.b[0]`, `.a.b[0]` and `a.b.0` are the same path. */
function keysOf(text: string): string[] | undefined {
  if (text === '.' || text === '$') return [];
  const dotted = text.replace(/\[(\d+)\]/g, '.$1');
  const keys = dotted.replace(/^\$?\./, '').split('.');
  return keys.every((key) => /^[^[\]*]+$/.test(key)) ? keys : undefined;
}

export const mqttFlags = {
  ...configFlags,
  timezone: timezoneFlag,
  mqttPath: z.optional(flag('keys joined by dots, such as meter.power or loads[0].watts', keysOf)),
  mqttTime: oneOf(['arrival', 'device']),
  mqttCa: z.optional(z.string()),
};

export async function mqttOptions(flags: z.infer<z.ZodMiniObject<typeof mqttFlags>>): Promise<MqttOptions> {
  return {
    devices: (await loadConfig(flags)).devices,
    timezone: flags.timezone,
    username: process.env.PLUGWATCH_MQTT_USERNAME || undefined,
    password: process.env.PLUGWATCH_MQTT_PASSWORD || undefined,
    ca: flags.mqttCa === undefined ? undefined : readCertificates(flags.mqttCa),
    path: flags.mqttPath,
    clock: flags.mqttTime,
  };
}

/** Makes resampling the default when one of the URLs is a broker's. */
export function holdingLoads<Options extends Pick<JobOptions, 'resample' | 'maxGap'>>(
  options: Options,
  urls: readonly string[],
): Options {
  if (options.resample !== undefined || !urls.some(isMqttUrl)) return options;
  const [step, gap] = [DEFAULT_STEP_MS, options.maxGap ?? DEFAULT_MAX_GAP_MS].map(formatDuration);
  notice(
    `holding each plug's last load on a ${step} grid for up to ${gap}, since MQTT plugs report unevenly; see --resample`,
  );
  return { ...options, resample: DEFAULT_STEP_MS };
}

function readCertificates(path: string): string {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new ConfigurationError(
      `can't read --mqtt-ca ${path} (${(error as NodeJS.ErrnoException).code}); check the path`,
    );
  }
  if (text.includes('CERTIFICATE-----')) return text;
  throw new ConfigurationError(`--mqtt-ca ${path} holds no certificate; give the CA's certificate as PEM`);
}

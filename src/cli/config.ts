import { Option } from 'commander';
import * as z from 'zod/mini';
import { NO_DEVICES } from '../readings/devices.js';
import type { Config } from './config-file.js';

export function configOption(): Option {
  return new Option('--config <file>', 'a YAML or JSON file with the places of devices, alert rules and Kafka login');
}

export const configFlags = { config: z.optional(z.string()) };

/** The parser and the full checker are loaded only when there is a file. */
export async function loadConfig({ config }: { config?: string }): Promise<Config> {
  return config === undefined
    ? { devices: NO_DEVICES, rules: [] }
    : (await import('./config-file.js')).readConfigFile(config);
}

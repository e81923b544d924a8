import { ALERT_SETTINGS } from '../alerts/settings.js';
import { ENERGY_SETTINGS } from '../energy/settings.js';
import { FORECAST_SETTINGS } from '../forecast/settings.js';
import { FORMAT_SETTINGS } from '../formats/settings.js';
import { ARCHIVE_SETTINGS } from '../history/settings.js';
import { GROUP_SETTINGS, KAFKA_SETTINGS } from '../kafka/settings.js';
import { MODEL_SETTINGS } from '../models/settings.js';
import { BATCH_SETTINGS, CHECKPOINT_SETTINGS, CLOCK_SETTINGS, RESAMPLE_SETTINGS } from '../pipeline/settings.js';
import { PUBLISH_SETTINGS } from '../publish/settings.js';
import { LIVE_SETTINGS, SOURCE_SETTINGS, URL_SETTINGS } from '../receiver/settings.js';
import { LIMIT_SETTINGS, RECORDING_SETTINGS } from '../recordings/settings.js';
import { SERVER_SETTINGS } from '../server/settings.js';
import { group, pick, type Values } from '../settings/setting.js';
import { path } from '../settings/value-types.js';
import { OUTPUT_SETTINGS } from '../sinks/settings.js';

export const CONFIG_SETTINGS = group('The config file', 'config.md', {
  config: { type: path('file'), help: 'a YAML or JSON file of settings, devices and alert rules; a flag wins over it' },
});

/** What it takes to open recordings. */
export const INPUT_SETTINGS = {
  ...pick(SOURCE_SETTINGS, 'from'),
  ...RECORDING_SETTINGS,
  ...LIMIT_SETTINGS,
  ...RESAMPLE_SETTINGS,
  ...FORMAT_SETTINGS,
};

/** What a job makes of its readings, wherever they come from. */
export const WORK_SETTINGS = {
  ...CONFIG_SETTINGS,
  ...MODEL_SETTINGS,
  ...BATCH_SETTINGS,
  ...CLOCK_SETTINGS,
  ...RESAMPLE_SETTINGS,
  ...OUTPUT_SETTINGS,
  ...ALERT_SETTINGS,
  ...FORECAST_SETTINGS,
  ...ARCHIVE_SETTINGS,
  ...ENERGY_SETTINGS,
  ...PUBLISH_SETTINGS,
  ...pick(URL_SETTINGS, 'mqttCa'),
  ...KAFKA_SETTINGS,
};

export const JOB_SETTINGS = {
  ...SOURCE_SETTINGS,
  ...WORK_SETTINGS,
  ...CHECKPOINT_SETTINGS,
  ...SERVER_SETTINGS,
  ...INPUT_SETTINGS,
  ...LIVE_SETTINGS,
  ...URL_SETTINGS,
};

export type JobValues = Values<typeof JOB_SETTINGS>;

const { config: _, ...keys } = { ...JOB_SETTINGS, ...GROUP_SETTINGS };

/** What a config file may hold. Each command takes from it those that it has. */
export const FILE_SETTINGS = keys;

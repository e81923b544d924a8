import { FORMAT_SETTINGS } from '../formats/settings.js';
import { CONFIG_SETTINGS } from '../job/settings.js';
import { GROUP_SETTINGS, KAFKA_SETTINGS } from '../kafka/settings.js';
import { MODEL_SETTINGS } from '../models/settings.js';
import { BATCH_SETTINGS, CLOCK_SETTINGS } from '../pipeline/settings.js';
import { LIVE_SETTINGS, SOURCE_SETTINGS } from '../receiver/settings.js';
import { LIMIT_SETTINGS } from '../recordings/settings.js';
import { SERVING_SETTINGS } from '../server/settings.js';
import { pick } from '../settings/setting.js';
import { OUTPUT_SETTINGS } from '../sinks/settings.js';

const { from, exitOnEnd } = SOURCE_SETTINGS;
const { emit, format, out } = OUTPUT_SETTINGS;

const MEMBER_SETTINGS = {
  from: { ...from, help: 'the readings, at kafka://HOST:PORT/TOPIC' },
  exitOnEnd: { ...exitOnEnd, help: 'exit when a recording from plugwatch send has ended' },
  ...CONFIG_SETTINGS,
  ...GROUP_SETTINGS,
  ...MODEL_SETTINGS,
  ...BATCH_SETTINGS,
  ...KAFKA_SETTINGS,
};

export const WORKER_SETTINGS = {
  ...MEMBER_SETTINGS,
  ...FORMAT_SETTINGS,
  ...pick(LIMIT_SETTINGS, 'maxLoad'),
  ...pick(CLOCK_SETTINGS, 'idleTimeout'),
  ...LIVE_SETTINGS,
};

export const COMBINER_SETTINGS = {
  ...MEMBER_SETTINGS,
  emit,
  format: { ...format, help: 'csv or ndjson; a topic always gets JSON', defaultText: 'csv' },
  out: { ...out, help: 'write to kafka://HOST:PORT/TOPIC, or add to a file', defaultText: 'stdout' },
  ...SERVING_SETTINGS,
};

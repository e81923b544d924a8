import { fileURLToPath } from 'node:url';
import { GENERATOR_SETTINGS } from '../../generator/settings.js';
import { WORK_SETTINGS } from '../../job/settings.js';
import { SENDER_SETTINGS } from '../../sender/settings.js';
import { SERVING_SETTINGS } from '../../server/settings.js';
import { group } from '../../settings/setting.js';
import { duration, durationOrZero } from '../../settings/value-types.js';
import { defineCommand } from '../command.js';
import { interruption, notice } from '../terminal.js';

const DEMO_CONFIG = fileURLToPath(new URL('../data/demo.yaml', import.meta.url));

/** Taken only as flags, so that trying a deployment's config file puts no generated readings among its real ones. */
const OUTPUTS = ['outliersOut', 'alertsOut', 'forecastOut', 'archive', 'retention', 'webhook'] as const;

const DEMO_SETTINGS = {
  ...GENERATOR_SETTINGS,
  ...group('Generated readings', 'commands.md', {
    speed: { ...SENDER_SETTINGS.speed, help: 'a multiple of real time, or max' },
    fill: {
      type: durationOrZero,
      defaultText: 'the window, up to 1h',
      help: 'past readings to send at once before going live',
    },
    duration: { type: duration, defaultText: 'run until Ctrl-C', help: 'stop after this much live time' },
  }),
};

export const command = defineCommand({
  examples: [
    ['demo', "forty houses, live; open the dashboard's URL that it prints"],
    ['demo --houses 5 --speed 60 --model all', 'fewer houses, a minute each second, and three models'],
  ],
  settings: {
    ...DEMO_SETTINGS,
    ...WORK_SETTINGS,
    ...SERVING_SETTINGS,
    report: { ...WORK_SETTINGS.report, default: 'outliers,alerts,forecast' },
  },
  common: ['houses', 'speed', 'model', 'window', 'http'],
  async run({ given, values, isTyped }): Promise<void> {
    const { runDemo } = await import('../../job/demo.js');
    const { houses, seed, speed, fill, duration } = values;
    const out = (isTyped('out') && values.out) || '-';
    const isForJob = (name: string): boolean =>
      !(name in DEMO_SETTINGS) && OUTPUTS.every((output) => name !== output || isTyped(output));
    const settings = Object.fromEntries(Object.entries(given).filter(([name]) => isForJob(name)));
    const [longestWindow, repeatsUrl] = [Math.max(...values.window), out === '-' && process.stdout.isTTY];
    await runDemo(
      { houses, seed, speed, fill, duration, longestWindow, repeatsUrl },
      { ...settings, config: isTyped('config') ? undefined : DEMO_CONFIG, out, anyPort: !isTyped('http'), notice },
      // A rotated file is noticed at its next write.
      interruption(() => {}),
    );
  },
});

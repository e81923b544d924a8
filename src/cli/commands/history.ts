import { QUESTION_SETTINGS } from '../../history/question-settings.js';
import { CONFIG_SETTINGS } from '../../job/settings.js';
import type { OnProgress } from '../../recordings/progress.js';
import { group } from '../../settings/setting.js';
import { writeOut } from '../../sinks/out-file.js';
import { OUTPUT_SETTINGS } from '../../sinks/settings.js';
import { defineCommand, OUT_FILE } from '../command.js';
import { usesTerminal, withProgress } from '../progress-line.js';
import { notice } from '../terminal.js';

/** A type of its own keeps the config file's key of that name, which is for a job's results, from setting it. */
const FORMAT = { ...OUTPUT_SETTINGS.format, type: { ...OUTPUT_SETTINGS.format.type } };

export const command = defineCommand({
  examples: [
    ['history past --stats', "each plug's mean load and energy"],
    ['history past --energy month --config home.yaml', "each plug's kWh and cost, by the file's tariff and timezone"],
    ['history past --plug fridge --from 2026-03-01 --resample 1h', "one plug's hourly means"],
    ['history past --above 2000 --for 10m', 'when a load stayed above 2 kW'],
  ],
  argument: { usage: '<folder>', help: 'a folder that --archive wrote' },
  settings: {
    ...QUESTION_SETTINGS,
    config: { ...CONFIG_SETTINGS.config, help: "a job's config file, for its tariff and timezone" },
    ...group('Output', 'history.md', { format: FORMAT, out: OUT_FILE }),
  },
  common: ['stats', 'energy', 'plug', 'from', 'to'],
  async run({ args: [folder], values }): Promise<void> {
    const [{ ask, questionOf }, { render }] = await Promise.all([
      import('../../history/ask.js'),
      import('../../history/render.js'),
    ]);
    if (values.energy && values.tariff?.periods.length && !values.timezone)
      notice("the tariff's periods are taken to be in UTC; give --timezone, or timezone in the config file");
    const format = values.format ?? (values.out === undefined && process.stdout.isTTY ? 'table' : 'csv');
    const write = async (onProgress?: OnProgress): Promise<void> => {
      const answer = await ask(
        folder,
        questionOf(values),
        onProgress && ((share) => onProgress({ step: 'reading', share })),
      );
      await writeOut(values.out, render(answer, format));
    };
    await (usesTerminal([], [values.out]) ? write() : withProgress(write));
  },
});

import { QUESTION_SETTINGS } from '../../history/question-settings.js';
import type { OnProgress } from '../../recordings/progress.js';
import { group } from '../../settings/setting.js';
import { writeOut } from '../../sinks/out-file.js';
import { OUTPUT_SETTINGS } from '../../sinks/settings.js';
import { defineCommand, OUT_FILE } from '../command.js';
import { usesTerminal, withProgress } from '../progress-line.js';

export const command = defineCommand({
  examples: [
    ['history past --stats', "each plug's mean load and energy"],
    ['history past --plug fridge --from 2026-03-01 --resample 1h', "one plug's hourly means"],
    ['history past --above 2000 --for 10m', 'when a load stayed above 2 kW'],
  ],
  argument: { usage: '<folder>', help: 'a folder that --archive wrote' },
  settings: {
    ...QUESTION_SETTINGS,
    ...group('Output', 'history.md', { format: OUTPUT_SETTINGS.format, out: OUT_FILE }),
  },
  common: ['stats', 'plug', 'from', 'to'],
  async run({ args: [folder], values }): Promise<void> {
    const [{ ask }, { render }] = await Promise.all([
      import('../../history/ask.js'),
      import('../../history/render.js'),
    ]);
    const format = values.format ?? (values.out === undefined && process.stdout.isTTY ? 'table' : 'csv');
    const write = async (onProgress?: OnProgress): Promise<void> => {
      const answer = await ask(folder, values, onProgress && ((share) => onProgress({ step: 'reading', share })));
      await writeOut(values.out, render(answer, format));
    };
    await (usesTerminal([], [values.out]) ? write() : withProgress(write));
  },
});

import { INPUT_SETTINGS, WORK_SETTINGS } from '../../job/settings.js';
import { CHECKPOINT_SETTINGS } from '../../pipeline/settings.js';
import type { OnProgress } from '../../recordings/progress.js';
import { defineCommand, RECORDINGS_ARGUMENT } from '../command.js';
import { usesTerminal, withProgress } from '../progress-line.js';
import { interruption, notice } from '../terminal.js';

export const command = defineCommand({
  examples: [
    ['analyze readings.csv', "each house's share of outlier plugs, by the median of the last hour"],
    ['analyze readings.csv --model mean,p90 --window 24h --interval 1m --out results.csv', 'other models, to a file'],
    [
      'analyze export.csv --report alerts --archive past',
      'alerts on single plugs, and an archive for plugwatch history',
    ],
  ],
  argument: RECORDINGS_ARGUMENT,
  settings: { ...WORK_SETTINGS, ...CHECKPOINT_SETTINGS, ...INPUT_SETTINGS },
  common: ['model', 'window', 'interval', 'report', 'out', 'config'],
  async run({ given, values: { from, out, outliersOut, alertsOut, forecastOut, checkpoint } }): Promise<void> {
    const { createJob } = await import('../../job/create-job.js');
    const analyze = async (onProgress?: OnProgress): Promise<void> => {
      const job = await createJob({ out: '-', ...given, exitOnEnd: true, notice, onProgress });
      const stop = interruption(() => job.reopenFiles());
      await job.run(stop);
      const mend = checkpoint ? '; run the same command to go on' : '';
      if (stop.aborted)
        throw new Error(`stopped before the end of the recording, so the results are not complete${mend}`);
    };
    await (usesTerminal(from, [out, outliersOut, alertsOut, forecastOut]) ? analyze() : withProgress(analyze));
  },
});

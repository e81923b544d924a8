import { INPUT_SETTINGS, WORK_SETTINGS } from '../../job/settings.js';
import { CHECKPOINT_SETTINGS } from '../../pipeline/settings.js';
import { totalRows } from '../../readings/outcomes.js';
import { defineCommand, RECORDINGS_ARGUMENT } from '../command.js';
import { interruption, notice, withStatus } from '../terminal.js';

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
  async run({ given, values: { out, checkpoint } }): Promise<void> {
    const { createJob } = await import('../../job/create-job.js');
    const job = await createJob({ out: '-', ...given, exitOnEnd: true, notice });
    const stop = interruption(() => job.reopenFiles());
    const running = job.run(stop);
    await (out ? withStatus(() => `${totalRows(job.counts).toLocaleString('en')} rows`, running) : running);
    const mend = checkpoint ? '; run the same command to go on' : '';
    if (stop.aborted)
      throw new Error(`stopped before the end of the recording, so the results are not complete${mend}`);
  },
});

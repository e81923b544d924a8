import { INPUT_SETTINGS, WORK_SETTINGS } from '../../job/settings.js';
import { CHECKPOINT_SETTINGS } from '../../pipeline/settings.js';
import type { OnProgress } from '../../recordings/progress.js';
import { SERVER_SETTINGS } from '../../server/settings.js';
import { defineCommand, RECORDINGS_ARGUMENT } from '../command.js';
import { inlineLess } from '../compiler-flags.js';
import { usesTerminal, withProgress } from '../progress-line.js';
import { interruption, notice } from '../terminal.js';

const { default: DEFAULT_INTERVAL, ...interval } = WORK_SETTINGS.interval;

const SETTINGS = {
  ...WORK_SETTINGS,
  ...CHECKPOINT_SETTINGS,
  ...INPUT_SETTINGS,
  ...SERVER_SETTINGS,
  // The job has the default. Here it matters whether one was given.
  interval: { ...interval, defaultText: DEFAULT_INTERVAL },
  http: {
    ...SERVER_SETTINGS.http,
    defaultText: undefined,
    help: 'show the recording on the dashboard, at a port or HOST:PORT, until Ctrl-C',
  },
};

export const command = defineCommand({
  examples: [
    ['analyze readings.csv', "each house's share of outlier plugs, by the median of the last hour"],
    ['analyze export.csv --http 8080', "each plug's load, energy, alerts and forecast, on the dashboard"],
    ['analyze readings.csv --model mean,p90 --window 24h --interval 1m --out results.csv', 'other models, to a file'],
    [
      'analyze export.csv --report alerts --archive past',
      'alerts on single plugs, and an archive for plugwatch history',
    ],
  ],
  argument: RECORDINGS_ARGUMENT,
  settings: SETTINGS,
  common: ['http', 'model', 'window', 'interval', 'report', 'out', 'config'],
  async run({ given, values, isTyped }): Promise<void> {
    inlineLess();
    const { from, out, outliersOut, alertsOut, forecastOut, checkpoint } = values;
    const watch = (work: (onProgress?: OnProgress) => Promise<void>): Promise<void> =>
      usesTerminal(from, [out, outliersOut, alertsOut, forecastOut]) ? work() : withProgress(work);
    // A config file's address is that of its live job.
    if (isTyped('http') && values.http !== 'off') {
      const { showRecording } = await import('../show-recording.js');
      return showRecording(given, { ...values, choosesReports: isTyped('report') }, watch);
    }
    const { createJob } = await import('../../job/create-job.js');
    const settings = Object.fromEntries(Object.entries(given).filter(([name]) => !(name in SERVER_SETTINGS)));
    await watch(async (onProgress) => {
      const job = await createJob({ out: '-', ...settings, exitOnEnd: true, notice, onProgress });
      const stop = interruption(() => job.reopenFiles());
      await job.run(stop);
      const mend = checkpoint ? '; run the same command to go on' : '';
      if (stop.aborted)
        throw new Error(`stopped before the end of the recording, so the results are not complete${mend}`);
    });
  },
});

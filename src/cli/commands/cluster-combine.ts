import { COMBINER_SETTINGS } from '../../cluster/member-settings.js';
import { defineCommand } from '../command.js';
import { inlineLess } from '../compiler-flags.js';
import { interruption, notice } from '../terminal.js';

export const command = defineCommand({
  examples: [
    ['cluster combine --from kafka://127.0.0.1:9092/readings', 'results to stdout, and the dashboard'],
    ['cluster combine --config cluster.yaml --out kafka://127.0.0.1:9092/results', 'results to a topic'],
  ],
  settings: COMBINER_SETTINGS,
  common: ['from', 'config', 'out', 'http'],
  async run({ values }): Promise<void> {
    inlineLess();
    // Its file is opened anew for each write, so SIGHUP has nothing left to do.
    const stop = interruption(() => {});
    await (await import('../../cluster/members.js')).runCombiner(values, notice, stop);
  },
});

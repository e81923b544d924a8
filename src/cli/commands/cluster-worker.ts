import { WORKER_SETTINGS } from '../../cluster/member-settings.js';
import { defineCommand } from '../command.js';
import { inlineLess } from '../compiler-flags.js';
import { interruption, notice } from '../terminal.js';

export const command = defineCommand({
  examples: [
    ['cluster worker --from kafka://127.0.0.1:9092/readings', 'start as many as you like, on any machines'],
    ['cluster worker --config cluster.yaml', 'with the file that the combiners have'],
  ],
  settings: WORKER_SETTINGS,
  common: ['from', 'config', 'model', 'window', 'interval'],
  async run({ values }): Promise<void> {
    inlineLess();
    await (await import('../../cluster/members.js')).runWorker(values, notice, interruption());
  },
});

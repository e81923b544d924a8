import { waitForAbort } from '../../dstream/until-aborted.js';
import { JOB_SETTINGS } from '../../job/settings.js';
import { SERVING_SETTINGS } from '../../server/settings.js';
import { defineCommand } from '../command.js';
import { inlineLess } from '../compiler-flags.js';
import { interruption, notice } from '../terminal.js';

const DEFAULT_SOURCE = 'replay://127.0.0.1:7777';

export const command = defineCommand({
  examples: [
    ['receive --exit-on-end', 'from plugwatch send on this machine'],
    ["receive --from 'mqtt://127.0.0.1/#' --checkpoint state", 'the plugs on an MQTT broker, through restarts'],
    ['receive --config home.yaml', 'all settings from a file'],
  ],
  settings: {
    ...JOB_SETTINGS,
    ...SERVING_SETTINGS,
    from: { ...JOB_SETTINGS.from, defaultText: DEFAULT_SOURCE },
  },
  common: ['from', 'config', 'http', 'checkpoint', 'window', 'out'],
  async run({ given, values: { ingest, exitOnEnd } }): Promise<void> {
    inlineLess();
    const { createJob } = await import('../../job/create-job.js');
    const job = await createJob({ from: ingest ? [] : DEFAULT_SOURCE, out: '-', ...given, notice });
    if (!exitOnEnd)
      job.onEnd(() => notice('the input has ended; press Ctrl-C to exit, or pass --exit-on-end next time'));
    const stop = interruption(() => job.reopenFiles());
    await job.run(stop);
    if (!exitOnEnd) await waitForAbort(stop);
  },
});

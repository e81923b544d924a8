import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import { readToken } from '../exposure.js';
import { readFlags, toggle } from '../flags.js';
import { addHttpFlags, httpFlags, whileServing } from '../http.js';
import { addJobFlags, checkpointOption, jobFlags, jobOptions } from '../job-flags.js';
import { runJob } from '../run-job.js';
import { interruption, notice } from '../terminal.js';

const DEFAULT_SOURCE = 'replay://127.0.0.1:7777';

export function addReceive(program: Command): void {
  const command = program
    .command('receive')
    .description('run the job on live sources')
    .option(
      '--from <url>',
      `replay://HOST:PORT or tcp://HOST:PORT; repeat it for more sources (default: ${DEFAULT_SOURCE})`,
      (url: string, earlier: string[] = []) => [...earlier, url],
    )
    .addOption(checkpointOption())
    .option('--exit-on-end', 'exit when the input ends; a tcp:// input then ends when its server closes');
  addHttpFlags(addJobFlags(command)).action(async (given: unknown) => {
    const from = z._default(z.array(z.string()), [DEFAULT_SOURCE]);
    const flags = readFlags(z.object({ ...jobFlags, ...httpFlags, from, exitOnEnd: toggle }), given);
    const { Job } = await import('../../receiver/job.js');
    const { sourceFromUrl } = await import('../../receiver/sources/from-url.js');
    const settings = { endsOnClose: flags.exitOnEnd, token: readToken(flags) };
    const sources = [...new Set(flags.from)].map((url) => sourceFromUrl(url, settings));
    const job = new Job({ ...jobOptions(flags), sources, isWatched: flags.http !== 'off' });
    const stop = interruption();
    await whileServing(job.view, flags, async () => {
      await runJob(job, stop);
      if (flags.exitOnEnd || stop.aborted) return;
      notice('the input has ended; press Ctrl-C to exit, or pass --exit-on-end next time');
      while (!stop.aborted) await sleep(86_400_000, undefined, { signal: stop }).catch(() => {});
    });
  });
}

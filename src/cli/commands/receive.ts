import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import { ConfigurationError } from '../../dstream/errors.js';
import type { KafkaAddress } from '../../kafka/url.js';
import { readToken } from '../exposure.js';
import { readFlags, toggle } from '../flags.js';
import { addHttpFlags, httpFlags, whileServing } from '../http.js';
import { addFormatFlags, formatFlags } from '../input-flags.js';
import { addJobFlags, checkpointOption, jobFlags, jobOptions } from '../job-flags.js';
import { kafkaClient } from '../kafka.js';
import { addMqttFlags, holdingLoads, mqttFlags, mqttOptions } from '../mqtt-flags.js';
import { runJob } from '../run-job.js';
import { interruption, notice } from '../terminal.js';

const DEFAULT_SOURCE = 'replay://127.0.0.1:7777';

const receiveFlags = z.object({
  ...jobFlags,
  ...httpFlags,
  ...formatFlags,
  ...mqttFlags,
  from: z.optional(z.array(z.string())),
  ingest: toggle,
  exitOnEnd: toggle,
});

export function addReceive(program: Command): void {
  const command = program
    .command('receive')
    .description('run the job on live sources')
    .option(
      '--from <url>',
      `replay://HOST:PORT, tcp://HOST:PORT, mqtt[s]://HOST:PORT/FILTER or kafka://HOST:PORT/TOPIC; repeat it for more sources (default: ${DEFAULT_SOURCE})`,
      (url: string, earlier: string[] = []) => [...earlier, url],
    )
    .option('--ingest', 'take readings at POST /api/readings; --from then has no default')
    .addOption(checkpointOption())
    .option('--exit-on-end', 'exit when the input ends; a tcp:// input then ends when its server closes');
  addFormatFlags(addMqttFlags(addHttpFlags(addJobFlags(command)))).action(async (given: unknown) => {
    const flags = readFlags(receiveFlags, given);
    if (flags.ingest && flags.http === 'off')
      throw new ConfigurationError('--ingest needs the HTTP server; leave out --http off');
    const from = flags.from ?? (flags.ingest ? [] : [DEFAULT_SOURCE]);
    const { Job } = await import('../../pipeline/pipeline.js');
    const { sourceFromUrl } = await import('../../receiver/from-url.js');
    const settings = { endsOnClose: flags.exitOnEnd, token: readToken(flags), mqtt: await mqttOptions(flags) };
    const format = { ...flags, devices: settings.mqtt.devices };
    const kafka = { format, connect: (address: KafkaAddress) => kafkaClient(address, flags) };
    const sources = [...new Set(from)].map((url) => sourceFromUrl(url, { ...settings, kafka }));
    const posted = flags.ingest
      ? new (await import('../../receiver/posted.js')).PostedSource(format, flags.strict)
      : undefined;
    if (posted) sources.push(posted.factory);
    const options = holdingLoads(await jobOptions(flags), from);
    const job = new Job({ ...options, sources, isWatched: flags.http !== 'off' });
    const stop = interruption();
    await whileServing(
      job.view,
      flags,
      async () => {
        await runJob(job, stop);
        if (flags.exitOnEnd || stop.aborted) return;
        notice('the input has ended; press Ctrl-C to exit, or pass --exit-on-end next time');
        while (!stop.aborted) await sleep(86_400_000, undefined, { signal: stop }).catch(() => {});
      },
      { ...options.served, posted },
    );
  });
}

import type { Command } from 'commander';
import * as z from 'zod/mini';
import type { CombiningPlan } from '../../cluster/kafka/combining.js';
import type { ResultOutput } from '../../cluster/kafka/outputs.js';
import type { ClusterPlan } from '../../cluster/kafka/plan.js';
import { ConfigurationError } from '../../dstream/errors.js';
import { isKafkaUrl, parseKafkaUrl } from '../../kafka/url.js';
import { MODEL_NAMES } from '../../models/results.js';
import { describeOutcomes } from '../../readings/outcomes.js';
import { configFlags, configOption, loadConfig } from '../config.js';
import { tokenFor } from '../exposure.js';
import { duration, flag, oneOf, readFlags, toggle } from '../flags.js';
import { addHttpFlags, type HttpFlags, httpFlags, whileServing } from '../http.js';
import { addFormatFlags, formatFlags } from '../input-flags.js';
import { jobFlags } from '../job-flags.js';
import { kafkaClient } from '../kafka.js';
import { checkOutFile } from '../out.js';
import { addReadingFlags, readingFlags } from '../reading-flags.js';
import { interruption, notice } from '../terminal.js';

const clusterFlags = z.object({
  ...readingFlags,
  ...configFlags,
  model: jobFlags.model,
  window: jobFlags.window,
  from: flag('a URL', (text) => parseKafkaUrl(text, '--from')),
  group: z.optional(flag('a name of letters, digits, ".", "_" and "-"', (text) => /^[\w.-]{1,200}$/.exec(text)?.[0])),
  sessionTimeout: duration('--session-timeout'),
  exitOnEnd: toggle,
});

const workerFlags = z.extend(clusterFlags, formatFlags);

const combineFlags = z.extend(clusterFlags, {
  ...httpFlags,
  emit: jobFlags.emit,
  format: z.optional(oneOf(['csv', 'ndjson'])),
  out: jobFlags.out,
});

export function addCluster(program: Command): void {
  const cluster = program.command('cluster').description('run the job on many machines, through Kafka');

  const worker = addClusterFlags(
    cluster.command('worker').description('keep the windows of a share of the partitions'),
  );
  addFormatFlags(worker).action(async (given: unknown) => {
    const flags = readFlags(workerFlags, given);
    const format = { ...flags, devices: (await loadConfig(flags)).devices };
    const { Worker } = await import('../../cluster/kafka/worker.js');
    await new Worker({ ...(await planOf(flags)), strict: flags.strict, format }).run(interruption());
  });

  const combine = addClusterFlags(cluster.command('combine').description("make the results from the workers' partials"))
    .optionsGroup('Options:')
    .addOption(configOption())
    .optionsGroup('Results:')
    .option('--emit <rows>', 'all rows, or only changes', 'all')
    .option('--format <format>', 'csv or ndjson (default: csv; a topic always gets JSON)')
    .option('--out <target>', 'write to kafka://HOST:PORT/TOPIC, or add to a file, not to stdout');
  addHttpFlags(combine).action(async (given: unknown) => {
    const flags = readFlags(combineFlags, given);
    const plan = await planOf(flags);
    const { Combining } = await import('../../cluster/kafka/combining.js');
    const output = await outputOf(flags, plan);
    const serve = await serverOf(flags);
    const combining = new Combining({ ...plan, output, serve, emit: flags.emit, isWatched: flags.http !== 'off' });
    await combining.run(interruption());
    notice(describeOutcomes(combining.counts));
    if (combining.counts.late > 0) {
      notice(`WARNING: the results leave out ${combining.counts.late} rows that came late; raise --lateness`);
    }
  });
}

function addClusterFlags(command: Command): Command {
  command
    .requiredOption('--from <url>', 'the readings, at kafka://HOST:PORT/TOPIC')
    .option(
      '--group <name>',
      "the cluster's name, from which its groups and its topic are named (default: plugwatch-TOPIC)",
    )
    .option('--session-timeout <duration>', 'how long a silent member keeps its partitions', '15s')
    .option('--exit-on-end', 'exit when a recording from plugwatch send has ended')
    .optionsGroup('The job, the same for all workers and combiners:')
    .option('--model <names>', `a comma list of ${MODEL_NAMES.join(', ')}; or all`, 'median')
    .option('--window <durations>', 'how far back each result looks; a comma list', '1h');
  return addReadingFlags(command);
}

async function planOf(flags: z.infer<typeof clusterFlags>): Promise<ClusterPlan> {
  const { model: models, window: windows, interval, lateness, keepZeros, sessionTimeout, exitOnEnd } = flags;
  return {
    settings: { models, windows, interval, lateness, keepZeros },
    client: await kafkaClient(flags.from, flags),
    name: flags.group ?? `plugwatch-${flags.from.topic}`,
    sessionTimeout,
    exitOnEnd,
    notice,
  };
}

async function outputOf(flags: z.infer<typeof combineFlags>, plan: ClusterPlan): Promise<ResultOutput> {
  const { out = '-', format = 'csv' } = flags;
  const { textOutput, topicOutput } = await import('../../cluster/kafka/outputs.js');
  if (!isKafkaUrl(out)) {
    if (out !== '-') checkOutFile(out, []);
    return textOutput(format, out);
  }
  if (flags.format === 'csv') throw new ConfigurationError('a topic gets results as JSON; leave out --format');
  return topicOutput(plan, await kafkaClient(parseKafkaUrl(out, '--out'), flags));
}

/** One port has the dashboard while this combiner is active, and says that it stands by otherwise. */
async function serverOf(flags: HttpFlags): Promise<CombiningPlan['serve']> {
  if (flags.http === 'off') return (_, work) => work();
  const { host, port: wanted } = flags.http ?? { host: '127.0.0.1', port: 8080 };
  tokenFor(host, flags);
  const { StandbyServer } = await import('../../cluster/kafka/standby-server.js');
  const { listenFailure } = await import('../../sender/ports.js');
  const standby = new StandbyServer();
  const listen = (port: number): Promise<number> =>
    standby.listen(host, port).catch((error) => Promise.reject(listenFailure(error, host, port, '--http')));
  const port = await listen(wanted);
  notice(`listening on ${host}:${port}`);
  return async (view, work) => {
    await standby.close();
    await whileServing(view, { ...flags, http: { host, port } }, work).finally(() => listen(port));
  };
}

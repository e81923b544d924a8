import { type Command, Option } from 'commander';
import * as z from 'zod/mini';
import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { isKafkaUrl, parseKafkaUrl } from '../kafka/url.js';
import { MODEL_NAMES, type ModelName } from '../models/results.js';
import type { JobOptions } from '../pipeline/pipeline.js';
import { csv } from '../sinks/csv.js';
import { KafkaSink } from '../sinks/kafka.js';
import { ndjson } from '../sinks/ndjson.js';
import type { Sink } from '../sinks/sink.js';
import { table } from '../sinks/table.js';
import { addExtensionFlags, type Extensions, extensionFlags, extensionsOf } from './extensions.js';
import { duration, durations, flag, listOf, oneOf } from './flags.js';
import { kafkaClient } from './kafka.js';
import { addResampleFlags, resampleFlags } from './order-flags.js';
import { addReadingFlags, readingFlags } from './reading-flags.js';
import { addReportFlags, checkReports, reportSink } from './reports.js';
import { notice } from './terminal.js';

/** The flags that `demo`, `receive` and `analyze` share. */
export function addJobFlags(command: Command, reports: string = 'outliers'): Command {
  command
    .optionsGroup('The job:')
    .option('--model <names>', `a comma list of ${MODEL_NAMES.join(', ')}; or all`, 'median')
    .option('--window <durations>', 'how far back each result looks; a comma list', '1h');
  addResampleFlags(addReadingFlags(command))
    .option('--clock <clock>', "cut batches by the readings' own times (event) or by arrival", 'event')
    .option(
      '--idle-timeout <duration>',
      'when a silent source stops holding batches back (default: 10s, or the interval)',
    );
  addReportFlags(command.optionsGroup('Results:'), reports).option(
    '--emit <rows>',
    'all outlier rows, or only changes',
    'all',
  );
  return addExtensionFlags(command);
}

export function checkpointOption(): Option {
  return new Option('--checkpoint <folder>', 'keep state here, and resume from it after a stop or a crash');
}

export const modelsFlag = flag<ModelName[]>(`a comma list of ${MODEL_NAMES.join(', ')}; or all`, (text) => {
  const names = listOf(text);
  const known = names.every((name) => ['all', ...MODEL_NAMES].includes(name));
  return known ? MODEL_NAMES.filter((name) => names.includes(name) || names.includes('all')) : undefined;
});

export const jobFlags = {
  ...extensionFlags,
  ...readingFlags,
  ...resampleFlags,
  model: modelsFlag,
  window: durations('--window'),
  clock: oneOf(['event', 'arrival']),
  idleTimeout: z.optional(duration('--idle-timeout')),
  emit: oneOf(['all', 'changes']),
  checkpoint: z.optional(flag('a folder', (text) => text || undefined)),
};

export type JobFlags = z.infer<z.ZodMiniObject<typeof jobFlags>>;

/** A job's options, but for its sources. `inputs` are files that no output may replace. */
export async function jobOptions(
  flags: JobFlags,
  inputs: readonly string[] = [],
): Promise<Omit<JobOptions, 'sources'> & Extensions> {
  checkReports(flags);
  const sink = await sinkOf(flags, inputs);
  return { ...flags, ...(await extensionsOf(flags, inputs)), models: flags.model, windows: flags.window, sink, notice };
}

async function sinkOf(flags: JobFlags, inputs: readonly string[]): Promise<Sink | undefined> {
  const { out, format = 'ndjson' } = flags;
  const formats = { csv, ndjson, table: () => table(() => process.stdout.columns || 100, formatDuration) };
  if (out === undefined || !isKafkaUrl(out)) return reportSink(flags, 'outliers', formats, inputs);
  if (format !== 'ndjson') throw new ConfigurationError('--out kafka:// writes JSON; leave out --format');
  const address = parseKafkaUrl(out, '--out');
  const sink = new KafkaSink(() => kafkaClient(address, flags), flags.checkpoint);
  await sink.open();
  return sink;
}

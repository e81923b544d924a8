import { type Command, Option } from 'commander';
import * as z from 'zod/mini';
import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { isKafkaUrl, parseKafkaUrl } from '../kafka/url.js';
import { MODEL_NAMES, type ModelName } from '../models/results.js';
import type { JobOptions } from '../receiver/job.js';
import { csv } from '../sinks/csv.js';
import { KafkaSink } from '../sinks/kafka.js';
import { ndjson } from '../sinks/ndjson.js';
import type { Format, Sink } from '../sinks/sink.js';
import { table } from '../sinks/table.js';
import { TextSink } from '../sinks/text-sink.js';
import { configFlags } from './config.js';
import { duration, durations, flag, listOf, oneOf } from './flags.js';
import { kafkaClient } from './kafka.js';
import { addResampleFlags, resampleFlags } from './order-flags.js';
import { openDestination } from './out.js';
import { addReadingFlags, readingFlags } from './reading-flags.js';
import { notice } from './terminal.js';

/** The flags that `demo`, `receive` and `analyze` share. */
export function addJobFlags(command: Command): Command {
  command
    .optionsGroup('The job:')
    .option('--model <names>', `a comma list of ${MODEL_NAMES.join(', ')}; or all`, 'median')
    .option('--window <durations>', 'how far back each result looks; a comma list', '1h');
  return addResampleFlags(addReadingFlags(command))
    .option('--clock <clock>', "cut batches by the readings' own times (event) or by arrival", 'event')
    .option(
      '--idle-timeout <duration>',
      'when a silent source stops holding batches back (default: 10s, or the interval)',
    )
    .optionsGroup('Results:')
    .option('--report <name>', 'what to write: outliers', 'outliers')
    .option('--emit <rows>', 'all rows, or only changes', 'all')
    .option('--format <format>', 'csv, ndjson or table (default: table on a terminal, else csv)')
    .option('--out <file>', 'write to a file or to kafka://HOST:PORT/TOPIC, not to stdout');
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
  ...configFlags,
  ...readingFlags,
  ...resampleFlags,
  model: modelsFlag,
  window: durations('--window'),
  clock: oneOf(['event', 'arrival']),
  idleTimeout: z.optional(duration('--idle-timeout')),
  report: oneOf(['outliers']),
  emit: oneOf(['all', 'changes']),
  format: z.optional(oneOf(['csv', 'ndjson', 'table'])),
  out: z.optional(z.string()),
  checkpoint: z.optional(flag('a folder', (text) => text || undefined)),
};

export type JobFlags = z.infer<z.ZodMiniObject<typeof jobFlags>>;

/** @param inputs files that the output must not replace. */
export function jobOptions(flags: JobFlags, inputs: readonly string[] = []): Omit<JobOptions, 'sources'> {
  const sink = sinkOf(flags, inputs);
  return { ...flags, models: flags.model, windows: flags.window, sink, notice };
}

/** The same, once a sink that has a server to ask has found that it can write. */
export async function checkedJobOptions(
  flags: JobFlags,
  inputs?: readonly string[],
): Promise<Omit<JobOptions, 'sources'>> {
  const options = jobOptions(flags, inputs);
  if (options.sink instanceof KafkaSink) await options.sink.open();
  return options;
}

function sinkOf(flags: JobFlags, inputs: readonly string[]): Sink {
  const { out, format = 'ndjson' } = flags;
  if (out === undefined || !isKafkaUrl(out)) return new TextSink(formatOf(flags), openDestination(out, inputs));
  if (format !== 'ndjson') throw new ConfigurationError('--out kafka:// writes JSON; leave out --format');
  const address = parseKafkaUrl(out, '--out');
  return new KafkaSink(() => kafkaClient(address, flags), flags.checkpoint);
}

export function writesToTerminal({ out = '-' }: JobFlags): boolean {
  return out === '-' && process.stdout.isTTY;
}

function formatOf(flags: JobFlags): Format {
  const name = flags.format ?? (writesToTerminal(flags) ? 'table' : 'csv');
  if (name === 'table') return table(() => process.stdout.columns || 100, formatDuration);
  return name === 'csv' ? csv() : ndjson();
}

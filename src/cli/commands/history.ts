import type { Command } from 'commander';
import * as z from 'zod/mini';
import { formatDuration } from '../../dstream/duration.js';
import { ConfigurationError } from '../../dstream/errors.js';
import type { Answer, Pages } from '../../history/queries.js';
import { COLUMNS, TABLES } from '../../history/tables.js';
import { normalName } from '../../readings/plug-registry.js';
import { DEFAULT_MAX_GAP_MS } from '../../readings/resampler.js';
import { duration, flag, listOf, oneOf, readFlags, toggle } from '../flags.js';
import { openDestination } from '../out.js';

function parseTime(text: string): number | undefined {
  if (/^\d{9,11}(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  const [, day, clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}${zone}`);
  // Date.parse takes 30 February for a day in March.
  return day && !Number.isNaN(time) && new Date(day).toISOString().startsWith(day) ? time : undefined;
}

const time = z.optional(flag('a time, such as 2013-09-01, 2013-09-01T08:00+02:00 or 1377986400', parseTime));
const names = z.optional(flag('a comma list of names', (text) => listOf(text).map(normalName)));
const watts = z.optional(
  flag('a number of watts', (text) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : undefined)),
);
const historyFlags = z.object({
  table: oneOf(TABLES),
  house: names,
  household: names,
  plug: names,
  from: time,
  to: time,
  stats: toggle,
  resample: z.optional(duration('--resample')),
  wide: toggle,
  above: watts,
  below: watts,
  for: z.optional(duration('--for')),
  maxGap: duration('--max-gap'),
  format: z.optional(oneOf(['csv', 'ndjson', 'table'])),
  out: z.optional(z.string()),
});
type Flags = z.infer<typeof historyFlags>;

export function addHistory(program: Command): void {
  program
    .command('history')
    .description('look back in an archive: rows, statistics, a grid, or when a condition held')
    .argument('<folder>', 'a folder that --archive wrote')
    .option('--table <name>', `the table to list: ${TABLES.join(', ')}`, 'readings')
    .option('--house <names>', 'only these houses; a comma list')
    .option('--household <names>', 'only these households')
    .option('--plug <names>', 'only these plugs')
    .option('--from <time>', 'from this time on: ISO 8601, in UTC unless it names an offset, or Unix seconds')
    .option('--to <time>', 'before this time')
    .option('--stats', 'count, min, max, mean, median, standard deviation and kWh of each plug')
    .option('--resample <step>', "each plug's mean load in each step")
    .option('--wide', 'with --resample, a column for each plug')
    .option('--above <watts>', 'the intervals in which a load was above this')
    .option('--below <watts>', 'the intervals in which a load was below this')
    .option('--for <duration>', 'only intervals at least this long')
    .option('--max-gap <duration>', 'how long a load holds, for kWh and intervals', formatDuration(DEFAULT_MAX_GAP_MS))
    .option('--format <format>', 'csv, ndjson or table (default: table on a terminal, else csv)')
    .option('--out <file>', 'write to a file, not to stdout')
    .action(async (path: string, given: unknown) => {
      const flags = readFlags(historyFlags, given);
      const { render } = await import('../../history/render.js');
      const answer = await ask(path, flags);
      const out = openDestination(flags.out);
      const format = flags.format ?? (flags.out === undefined && process.stdout.isTTY ? 'table' : 'csv');
      for await (const text of render(answer, format)) await out.write(text);
      await out.write('');
      await out.close();
    });
}

function check(flags: Flags, hasCondition: boolean): void {
  const questions = [flags.stats, flags.resample, hasCondition].filter(Boolean).length;
  const faults: [unknown, string][] = [
    [questions > 1, '--stats, --resample and --above or --below are separate questions; ask one'],
    [questions > 0 && flags.table !== 'readings', `${flags.table} can only be listed; leave out --table`],
    [flags.wide && !flags.resample, '--wide is for a grid; add --resample'],
    [flags.for && !hasCondition, '--for needs a condition; add --above or --below'],
    [flags.table === 'results' && (flags.household ?? flags.plug), 'results are for whole houses; filter by --house'],
    [Number(flags.from) >= Number(flags.to), '--to must be later than --from'],
    [Number(flags.above) >= Number(flags.below), '--below must be more than --above'],
  ];
  for (const [isFault, message] of faults) if (isFault) throw new ConfigurationError(message);
}

async function ask(path: string, flags: Flags): Promise<Answer> {
  const hasCondition = (flags.above ?? flags.below) !== undefined;
  check(flags, hasCondition);
  const { ArchiveFolder } = await import('../../history/folder.js');
  const { NAME_COLUMNS, scan } = await import('../../history/scan.js');
  const { intervals, longGrid, statistics, wideGrid } = await import('../../history/queries.js');
  const folder = new ArchiveFolder(path).check();
  const rows = (columns?: string[]): Pages => scan(folder, flags.table, flags, columns);
  if (flags.stats) return statistics(rows(), flags.maxGap);
  if (hasCondition) return intervals(rows(), flags);
  if (!flags.resample) return { columns: COLUMNS[flags.table], pages: rows() };
  if (flags.wide) return wideGrid(rows(['time', ...NAME_COLUMNS]), rows(), flags.resample);
  return longGrid(rows(), flags.resample);
}

import { ConfigurationError } from '../dstream/errors.js';
import type { Values } from '../settings/setting.js';
import { ArchiveFolder } from './folder.js';
import { type Answer, intervals, longGrid, type Pages, statistics, wideGrid } from './queries.js';
import type { QUESTION_SETTINGS } from './question-settings.js';
import { NAME_COLUMNS, scan } from './scan.js';
import { COLUMNS } from './tables.js';

type Question = Values<typeof QUESTION_SETTINGS>;

export async function ask(path: string, question: Question): Promise<Answer> {
  const { table, stats, resample, wide, maxGap } = question;
  const hasCondition = (question.above ?? question.below) !== undefined;
  check(question, hasCondition);
  const folder = new ArchiveFolder(path).check();
  const rows = (columns?: string[]): Pages => scan(folder, table, question, columns);
  if (stats) return statistics(rows(), maxGap);
  if (hasCondition) return intervals(rows(), question);
  if (!resample) return { columns: COLUMNS[table], pages: rows() };
  return wide ? wideGrid(rows(['time', ...NAME_COLUMNS]), rows(), resample) : longGrid(rows(), resample);
}

function check(question: Question, hasCondition: boolean): void {
  const questions = [question.stats, question.resample, hasCondition].filter(Boolean).length;
  const faults: [unknown, string][] = [
    [questions > 1, '--stats, --resample and --above or --below are separate questions; ask one'],
    [questions > 0 && question.table !== 'readings', `${question.table} can only be listed; leave out --table`],
    [question.wide && !question.resample, '--wide is for a grid; add --resample'],
    [question.for && !hasCondition, '--for needs a condition; add --above or --below'],
    [
      question.table === 'results' && (question.household ?? question.plug),
      'results are for whole houses; filter by --house',
    ],
    [Number(question.from) >= Number(question.to), '--to must be later than --from'],
    [Number(question.above) >= Number(question.below), '--below must be more than --above'],
  ];
  for (const [isFault, message] of faults) if (isFault) throw new ConfigurationError(message);
}

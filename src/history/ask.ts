import { ConfigurationError } from '../dstream/errors.js';
import { Zone } from '../energy/zone.js';
import type { Values } from '../settings/setting.js';
import type { Answer } from './answer.js';
import { energyPeriods } from './energy-periods.js';
import { ArchiveFolder } from './folder.js';
import { longGrid, wideGrid } from './grids.js';
import { intervals } from './intervals.js';
import { PastLoads } from './past-loads.js';
import type { GivenTime, QUESTION_SETTINGS } from './question-settings.js';
import { type Filter, type OnProgress, scan } from './scan.js';
import { Snapshot } from './snapshot.js';
import { statistics } from './statistics.js';
import { COLUMNS } from './tables.js';

type Given = Values<typeof QUESTION_SETTINGS>;
type Question = Omit<Given, 'from' | 'to'> & Pick<Filter, 'from' | 'to'>;

/** Takes times that name no offset to be in the question's zone. */
export function questionOf(given: Given): Question {
  const instantOf = (one: GivenTime | undefined): number | undefined =>
    one?.isLocal ? new Zone(given.timezone ?? 'UTC').instantOf(one.time) : one?.time;
  return { ...given, from: instantOf(given.from), to: instantOf(given.to) };
}

/** `onProgress` is called while the answer is made, most of which happens as its pages are read. */
export async function ask(path: string, question: Question, onProgress?: OnProgress): Promise<Answer> {
  const { table, stats, energy, resample, wide, maxGap, timezone = 'UTC' } = question;
  const hasCondition = (question.above ?? question.below) !== undefined;
  check(question, hasCondition);
  const archive = Snapshot.withSpool(new ArchiveFolder(path).check());
  if (energy) return energyPeriods(archive, { ...question, period: energy, timezone }, onProgress);
  if (!stats && !hasCondition && !resample)
    return { columns: COLUMNS[table], pages: scan(archive, table, question, onProgress) };
  const past = await PastLoads.open(archive, question);
  if (!resample) return stats ? statistics(past, maxGap, onProgress) : intervals(past, question, onProgress);
  return (wide ? wideGrid : longGrid)(past, resample, maxGap, onProgress);
}

function check(question: Question, hasCondition: boolean): void {
  const questions = [question.stats, question.energy, question.resample, hasCondition].filter(Boolean).length;
  const faults: [unknown, string][] = [
    [questions > 1, '--stats, --energy, --resample and --above or --below are separate questions; ask one'],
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

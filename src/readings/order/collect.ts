import type { Input } from '../input/input.js';
import type { Intake } from '../intake.js';
import { readRecording } from '../recording.js';
import { omitRows, type Rows, UNAVAILABLE, viewRows } from '../rows.js';
import { mergeRuns, RunWriter } from './runs.js';
import { pickRows } from './sort-rows.js';
import { Survey } from './survey.js';

export interface CollectOptions {
  /** Without it, a row that is older than one before it is late. */
  readonly sorts: boolean;
  readonly keepUnavailable: boolean;
  readonly workers?: number;
  /** How many rows are sorted in memory at a time. */
  readonly runRows?: number;
}

export interface Collected {
  readonly wasOrdered: boolean;
  /** The rows in time order, as often as they are asked for. */
  blocks(): Generator<Rows>;
}

/** Reads a whole recording into sorted runs, and counts in `intake` every row that it leaves out. */
export async function collect(input: Input, intake: Intake, options: CollectOptions): Promise<Collected> {
  const { registry, counts } = intake;
  const survey = new Survey();
  // Only the whole recording shows what the guard's verdicts are worth, and a pipe can't be read twice.
  const [believed, refuted] = [new RunWriter(options.runRows), new RunWriter(options.runRows)];
  const inOrder = lateFilter(intake);
  let hasLoads = false;
  for await (const { chunk, future, position } of readRecording(input, { ...options, registry })) {
    input.release?.(position.offset);
    intake.account(chunk, input.name, position.line);
    survey.add(chunk.rows, future, registry.plugs.length);
    hasLoads ||= chunk.rows.values.some((value) => value !== UNAVAILABLE);
    const rows = omitRows(chunk.rows, future);
    believed.add(options.sorts ? rows : inOrder(rows));
    refuted.add(pickRows(chunk.rows, future));
  }
  if (!hasLoads) {
    counts.unavailable += believed.size;
    throw intake.unusable(input.name);
  }
  const hasOneClock = (input.parts ?? [input]).every(({ dialect }) => dialect?.reportsOnChange);
  const dropsRefuted = !options.sorts || (survey.hasWrongClocks && !hasOneClock);
  if (dropsRefuted) counts.future += refuted.size;
  const runs = [...believed.finish(), ...(dropsRefuted ? [] : refuted.finish())];

  const unset = ({ times }: Rows): number => times.findLastIndex((time) => time < survey.earliestLikely) + 1;
  for (const rows of mergeRuns(runs)) {
    if (rows.times[0] >= survey.earliestLikely) break;
    counts.late += unset(rows);
  }
  return {
    wasOrdered: survey.isOrdered,
    *blocks(): Generator<Rows> {
      for (const rows of mergeRuns(runs)) yield viewRows(rows, unset(rows));
    },
  };
}

function lateFilter({ counts }: Intake): (rows: Rows) => Rows {
  let latest = -Infinity;
  return (rows) => {
    const late: number[] = [];
    for (const [i, time] of rows.times.entries()) {
      if (time < latest) late.push(i);
      else latest = time;
    }
    counts.late += late.length;
    return omitRows(rows, late);
  };
}

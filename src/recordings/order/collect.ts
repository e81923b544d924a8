import { type LimitOptions, LoadLimits } from '../../readings/load-limits.js';
import { hasLoad } from '../../readings/marks.js';
import type { RowCounters } from '../../readings/row-counters.js';
import { omitRows, type Rows, viewRows } from '../../readings/rows.js';
import { pickRows } from '../../readings/sort-rows.js';
import { type Input, PART_BYTES } from '../input/input.js';
import { type OnProgress, watchPass } from '../progress.js';
import { readRecording } from '../recording.js';
import { OrderCheck } from './order-check.js';
import { mergeRuns, RunWriter } from './runs.js';

export interface CollectOptions extends LimitOptions {
  /** Without it, a row that is older than one before it is late. */
  readonly sorts: boolean;
  readonly workers?: number;
  readonly onProgress?: OnProgress;
  /** Sees the rows of each file, as they are read. */
  readonly onRows?: (rows: Rows, source: Input) => void;
  /** How many rows are sorted in memory at a time. */
  readonly runRows?: number;
}

export interface Collected {
  readonly wasOrdered: boolean;
  /** How many rows were kept. */
  readonly size: number;
  /** The rows in time order, as often as they are asked for. */
  blocks(): Generator<Rows>;
  close(): void;
}

/** Reads a whole recording into sorted runs, and counts in `counters` every row that it leaves out. */
export async function collect(input: Input, counters: RowCounters, options: CollectOptions): Promise<Collected> {
  const { registry, counts } = counters;
  const check = new OrderCheck();
  // Only the whole recording shows what the guard's verdicts are worth, and a pipe can't be read twice.
  const [believed, refuted] = [new RunWriter(options.runRows), new RunWriter(options.runRows)];
  const inOrder = lateFilter(counters);
  const limits = new LoadLimits(options, counters);
  const pass = watchPass(options.onProgress, 'sorting', input);
  let hasLoads = false;
  for await (const { chunk, future, position } of readRecording(input, { registry, workers: options.workers })) {
    input.release?.(position.offset);
    pass?.add(chunk);
    counters.account(chunk, input.name, position.line);
    check.add(chunk.rows, future, registry.plugs.length);
    hasLoads ||= hasLoad(chunk.rows.values);
    options.onRows?.(chunk.rows, input.parts?.[Math.floor(chunk.offset / PART_BYTES)] ?? input);
    const rows = limits.apply(omitRows(chunk.rows, future));
    believed.add(options.sorts ? rows : inOrder(rows));
    refuted.add(limits.apply(pickRows(chunk.rows, future)));
  }
  if (!hasLoads) {
    counts.unavailable += believed.size;
    throw counters.unusable(input.name);
  }
  const hasOneClock = (input.parts ?? [input]).every(({ dialect }) => dialect?.reportsOnChange);
  const dropsRefuted = !options.sorts || (check.hasWrongClocks && !hasOneClock);
  if (dropsRefuted) counts.future += refuted.size;
  const runs = [...believed.finish(), ...(dropsRefuted ? [] : refuted.finish())];

  const unset = ({ times }: Rows): number => times.findLastIndex((time) => time < check.earliestLikely) + 1;
  for (const rows of mergeRuns(runs)) {
    if (rows.times[0] >= check.earliestLikely) break;
    counts.late += unset(rows);
  }
  return {
    wasOrdered: check.isOrdered,
    size: believed.size + (dropsRefuted ? 0 : refuted.size),
    *blocks(): Generator<Rows> {
      for (const rows of mergeRuns(runs)) yield viewRows(rows, unset(rows));
    },
    close(): void {
      believed.close();
      refuted.close();
    },
  };
}

function lateFilter({ counts }: RowCounters): (rows: Rows) => Rows {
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

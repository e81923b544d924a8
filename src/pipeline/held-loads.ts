import type { BaseContext } from '../dstream/context.js';
import { DStream } from '../dstream/dstream.js';
import { StateNode } from '../dstream/nodes/state-node.js';
import type { CleanRows } from '../readings/cleaner.js';
import {
  DEFAULT_MAX_GAP_MS,
  type HoldColumns,
  type Holding,
  Holds,
  NO_HOLDING,
  noHolds,
  type Span,
} from '../readings/holds.js';
import { HELD, UNOBSERVED } from '../readings/marks.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import { Resampler } from '../readings/resampler.js';
import { columnsOf, joinRows, NO_ROWS, type Rows, viewRows } from '../readings/rows.js';
import { byTimeAndValue, inTimeOrder } from '../readings/sort-rows.js';
import type { HoldEnd, Listening } from './listening.js';

/** One batch's readings. The next batch writes over the columns. */
export interface Readings {
  /** The distinct rows that the sources gave, with zeros, negatives and marks. No grid point is among them. */
  readonly reports: Rows;
  /** What the models count: the same, or where loads are held on a grid, its points. */
  readonly counted: Rows | CleanRows;
  /** The held loads within the batch. */
  readonly spans: readonly Span[];
  /** Where the job has stopped listening, which ends the last load also of a plug that reports on a timer. */
  readonly stops: readonly HoldEnd[];
}

/** What others may ask of the holds, as of the end of the running batch. */
export type HoldView = Pick<HeldLoads, 'isInUse' | 'isHeld' | 'maxGapOf' | 'endOf' | 'step'>;

interface State extends HoldColumns {
  /** The end of the last batch. */
  until: number;
  /** The registry's, as of then. */
  version: number;
  offered: Holding;
}

/** Format 1: the next grid point, and each plug's last row. */
type OldState = Pick<HoldColumns, 'times' | 'values'> & { readonly next: number };

interface Surroundings {
  readonly context: BaseContext;
  readonly registry: PlugRegistry;
  readonly listening: Listening;
  readonly clock: 'event' | 'arrival';
}

const NO_SPANS: readonly Span[] = [];

/** Applies the rule for held loads to a job's batches. It costs nothing until some plug's loads are held. */
export class HeldLoads {
  readonly #own: Holding;
  readonly #job: Surroundings;
  #offered: Holding | undefined;
  #holds: Holds = new Holds(NO_HOLDING);
  #step: number | undefined;
  #sort = inTimeOrder;

  constructor(own: Holding, job: Surroundings) {
    this.#own = own;
    this.#job = job;
  }

  get step(): number | undefined {
    return this.#step;
  }

  /** False for as long as no plug's loads have been held. */
  get isInUse(): boolean {
    return this.#holds.size > 0;
  }

  isHeld(key: number): boolean {
    return this.#holds.isHeld(key);
  }

  maxGapOf(key: number): number {
    return this.#holds.maxGapOf(key);
  }

  /** The time through which the plug has had a held load, or will. */
  endOf(key: number): number {
    return this.#holds.endOf(key);
  }

  /** Takes a recording's word on how its loads are held. The job's own step wins, and the shorter gap. */
  offer(holding: Holding): void {
    this.#offered = holding;
  }

  /** From now on, of a plug's loads in one instant the greatest is held, and not the one that came last. */
  distrustOrder(): void {
    this.#sort = byTimeAndValue;
  }

  /** A batch has one element if it has rows or held loads. Call it once. */
  readingsOf(rows: DStream<CleanRows>): DStream<Readings> {
    const { slide } = rows.node;
    const { holdsAll, maxGap = DEFAULT_MAX_GAP_MS } = this.#own;
    let readings: Readings[] = [];
    const node = new StateNode<CleanRows, State | OldState | null, Readings>('resample', rows.node, {
      reach: holdsAll ? Math.ceil(maxGap / slide) * slide : 0,
      update: (saved, batch, end) => {
        const clean = batch.length > 0 ? batch[0] : undefined;
        if (!saved && !holdsAll && !this.#offered && !clean?.holdMarks) {
          const stops = this.#job.listening.takeBefore(end);
          const all = clean ?? NO_ROWS;
          readings = clean || stops.length > 0 ? [{ reports: all, counted: all, spans: NO_SPANS, stops }] : [];
          return null;
        }
        const state = saved && 'modes' in saved ? saved : this.#newState(saved, end - slide);
        const one = this.#hold(state, joinRows(batch), end - slide, end);
        readings =
          one.reports.keys.length + one.counted.keys.length + one.spans.length + one.stops.length > 0 ? [one] : [];
        return state;
      },
      read: () => readings,
    });
    return new DStream(rows.graph, node).checkpointAs('resample');
  }

  #newState(old: OldState | null | undefined, start: number): State {
    const state = { ...noHolds(), until: start, version: this.#job.registry.version, offered: NO_HOLDING };
    if (!old) return state;
    const { next, times, values } = old;
    const { maxGap = DEFAULT_MAX_GAP_MS, step = 0 } = this.#own;
    const settled = times.map((time) => Math.max(time, Math.min(next, start)));
    const ends = times.map((time) => time + maxGap);
    return {
      ...state,
      times,
      values,
      ends,
      settled,
      modes: times.map(() => HELD),
      until: Math.max(start, next - step),
    };
  }

  #hold(state: State, rows: Rows, start: number, end: number): Readings {
    const { context, registry, listening, clock } = this.#job;
    const spans: Span[] = [];
    const holds = this.#holdsAt(state, start, (span) => holds.isHeld(span.key) && spans.push(span));
    const resampler = new Resampler(holds, this.#step, start);
    if (clock === 'arrival') stampOnArrival(rows, start, end);
    const [reports, counted]: Rows[][] = [[], []];
    let rest = this.#sort(rows);
    const takeRows = (count: number, until: number): void => {
      reports.push(viewRows(rest, 0, count));
      for (const block of resampler.take(viewRows(rest, 0, count))) counted.push(block);
      for (const block of resampler.until(until)) counted.push(block);
      rest = viewRows(rest, count);
    };
    const stops = listening.takeBefore(end);
    for (const { time, plugs } of stops) {
      takeRows(rest.times.findLastIndex((one) => one <= time) + 1, time);
      const keys = plugs?.flatMap((plug) => registry.indexOf(plug) ?? []) ?? [...state.times.keys()];
      const released = keys.filter((key) => holds.release(key, time));
      reports.push(columnsOf(released.map((key) => ({ time, key, value: UNOBSERVED }))));
    }
    const last = Math.max(this.#lastListened(end), rest.times.at(-1) ?? -Infinity);
    takeRows(rest.keys.length, Math.min(end, last + 1));
    holds.settle(Math.min(end, last), last < end);
    state.until = end;
    if (holds.isHoldingAt(end)) context.controls.timeline.keepRunning();
    return { reports: joinRows(reports), counted: joinRows(counted), spans, stops };
  }

  /** The holds, brought up to date with the settings, the plugs and the job's time. */
  #holdsAt(state: State, start: number, onSpan: (span: Span) => void): Holds {
    const { registry } = this.#job;
    state.offered = this.#offered ?? state.offered;
    const [own, { offered }] = [this.#own, state];
    const gaps = [own.maxGap, offered.maxGap].filter((gap) => gap !== undefined);
    const maxGap = gaps.length > 0 ? Math.min(...gaps) : undefined;
    const holds = new Holds({ holdsAll: own.holdsAll || offered.holdsAll, maxGap }, onSpan, state);
    [this.#holds, this.#step] = [holds, own.step ?? offered.step];
    for (const key of registry.changedSince(state.version, 'plugs')) if (key < holds.size) holds.forget(key);
    state.version = registry.version;
    for (const column of [state.times, state.values, state.ends, state.settled, state.modes]) {
      column.length = Math.min(column.length, registry.plugs.length);
    }
    if (state.until > start) holds.shift(state.until - start);
    return holds;
  }

  /** A run's last batch ends later than the run does. */
  #lastListened(end: number): number {
    const { context, clock } = this.#job;
    const { isEnding, timeline, machine } = context.controls;
    if (!isEnding || end < timeline.closedUntil) return Infinity;
    return clock === 'arrival' ? machine.now() : Math.max(...timeline.lanes.map(({ reached }) => reached));
  }
}

/** Rows whose own times are not those of their batch all count by its start, and keep their order. */
function stampOnArrival({ times }: Rows, start: number, end: number): void {
  if (times.every((time) => time >= start && time < end)) return;
  const apart = Math.min(1, 100 / times.length);
  times.set(times.map((_, i) => start - (times.length - 1 - i) * apart));
}

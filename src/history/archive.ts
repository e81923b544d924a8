import type { AlertEvent } from '../alerts/alert.js';
import { percentOf, type WindowResult } from '../models/results.js';
import type { Extension, JobParts } from '../pipeline/extension.js';
import { joinRows, omitRows, type Rows } from '../readings/rows.js';
import { writeFailure } from '../sinks/destination.js';
import { formatInstant } from '../sinks/table.js';
import { ArchiveFolder, type Span } from './folder.js';
import { publish, type SpooledBatch } from './publish.js';
import { Spool } from './spool.js';
import type { Cell, Table } from './tables.js';

/** A segment ends with the hour, or at this many rows, which bounds the memory that publishing takes. */
const SEGMENT_ROWS = 250_000;
const HOUR_MS = 3_600_000;

/** Writes a job's readings, results and alerts to an archive, a batch at a time. */
export class Archive implements Extension {
  readonly #folder: ArchiveFolder;
  readonly #spool: Spool<SpooledBatch>;
  readonly #retention: number;
  #isClaimed = false;
  #job: JobParts | undefined;
  /** By table, the times that earlier runs archived and this run has not passed, latest first. */
  #held: Record<Table, Span[]> | undefined;
  readonly #warned = new Set<Table>();
  #readings: Rows | undefined;
  #alerts: readonly AlertEvent[] = [];
  #end = Number.NEGATIVE_INFINITY;
  /** Of the open segment. */
  #rows = 0;
  #namedPlugs = 0;

  /** `retention` is in milliseconds. */
  constructor(path: string, retention: number = Number.POSITIVE_INFINITY) {
    this.#folder = new ArchiveFolder(path);
    this.#spool = new Spool(this.#folder.spool);
    this.#retention = retention;
  }

  open(): void {
    this.#folder.claim();
    this.#isClaimed = true;
  }

  attach(job: JobParts): void {
    this.#job = job;
    job.context.addCheckpointed('archive', this.#spool);
    job.readings.foreachRDD((rdd, end) => {
      [this.#readings] = rdd.collect();
      this.#end = end;
    });
  }

  /** Call before the batch's `takeResults`. */
  takeAlerts(events: readonly AlertEvent[]): void {
    this.#alerts = events;
  }

  takeResults(results: readonly WindowResult[]): void {
    const job = this.#job;
    if (job) this.#writing(() => this.#takeBatch(job, results));
  }

  async close(complete: boolean): Promise<void> {
    if (!this.#isClaimed) return;
    try {
      this.#spool.seal();
      // After a failure, only the checkpoint knows which of the spooled rows count.
      if (!complete && this.#job?.hasCheckpoint) return;
      this.#writing(() => {
        if (complete) this.#open();
        if (this.#held) this.#publish(this.#spool.take('sealed'));
      });
    } finally {
      this.#folder.release();
    }
  }

  #takeBatch(job: JobParts, results: readonly WindowResult[]): void {
    const span = { from: this.#end - job.context.batchInterval, to: this.#end };
    this.#open();
    if (this.#readings) this.#takeReadings(job, span, this.#readings);
    this.#takeRows('results', span, results.flatMap(resultRows));
    this.#takeRows('alerts', span, this.#alerts.map(alertRow));
    this.#alerts = [];
    if (this.#rows >= SEGMENT_ROWS || Math.floor(span.from / HOUR_MS) !== Math.floor(span.to / HOUR_MS)) {
      this.#spool.seal();
      this.#rows = 0;
      this.#namedPlugs = 0;
    }
    this.#publish(this.#spool.take(job.hasCheckpoint ? 'committed' : 'sealed'));
  }

  #takeReadings({ registry }: JobParts, span: Span, all: Rows): void {
    const held = this.#heldIn('readings', span);
    if (held.some(({ from, to }) => from <= span.from && to >= span.to)) return;
    // An earlier run with another interval may hold a part of this batch.
    const isHeld = (i: number): boolean => held.some(({ from, to }) => all.times[i] >= from && all.times[i] < to);
    const readings = joinRows([held.length > 0 ? omitRows(all, [...all.keys.keys()].filter(isHeld)) : all]);
    this.#spool.append({ ...span, table: 'readings', readings, plugs: registry.plugs.slice(this.#namedPlugs) });
    this.#namedPlugs = registry.plugs.length;
    this.#rows += readings.keys.length;
  }

  #takeRows(table: 'results' | 'alerts', span: Span, rows: Cell[][]): void {
    if (rows.length === 0 || this.#heldIn(table, span).length > 0) return;
    this.#spool.append({ ...span, table, rows });
    this.#rows += rows.length;
  }

  #heldIn(table: Table, { from, to }: Span): Span[] {
    const spans = this.#open()[table];
    while (spans.length > 0 && spans[spans.length - 1].to <= from) spans.pop();
    if (spans.length === 0 || spans[spans.length - 1].from >= to) return [];
    if (!this.#warned.has(table)) {
      this.#warned.add(table);
      this.#job?.notice(
        `${this.#folder.path} already holds ${table} for ${formatInstant(from)}; times that it holds keep their rows, ` +
          "and this run's are not archived; name a new --archive to keep both",
      );
    }
    return spans.filter((span) => span.from < to && span.to > from);
  }

  /** Waits for the first batch or the end, by when a checkpoint has been restored. */
  #open(): Record<Table, Span[]> {
    if (this.#held) return this.#held;
    const folder = this.#folder;
    this.#publish(this.#spool.recover());
    const spans = (table: Table): Span[] =>
      folder
        .days(table)
        .flatMap((day) => folder.files(day))
        .sort((a, b) => b.from - a.from);
    this.#held = { readings: spans('readings'), results: spans('results'), alerts: spans('alerts') };
    return this.#held;
  }

  #publish(segments: readonly string[]): void {
    for (const segment of segments) publish(this.#folder, segment);
    if (segments.length > 0 && Number.isFinite(this.#retention)) this.#folder.expire(this.#end - this.#retention);
  }

  #writing(work: () => void): void {
    try {
      work();
    } catch (error) {
      throw writeFailure(this.#folder.path, error as Error);
    }
  }
}

function resultRows({ start, end, model, threshold, houses }: WindowResult): Cell[][] {
  const watts = threshold === undefined ? null : threshold / 10_000;
  return houses.map((row) => {
    const percent = percentOf(row);
    return [end, start, model, row.house, row.plugs, row.outliers, percent === undefined ? null : percent / 100, watts];
  });
}

function alertRow({ time, house, household, plug, id, state, since, kind, rule, message }: AlertEvent): Cell[] {
  return [time, house, household, plug, id, state, since, kind, rule ?? null, message];
}

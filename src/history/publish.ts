import { rmSync } from 'node:fs';
import { UNAVAILABLE } from '../readings/marks.js';
import type { PlugName } from '../readings/plug-registry.js';
import type { Rows } from '../readings/rows.js';
import { encode } from './encode.js';
import type { FileTimes } from './file-times.js';
import { type ArchiveFolder, DAY_MS, type Span } from './folder.js';
import { type HoldChanges, holdRows } from './hold-log.js';
import { rowsIn } from './scan.js';
import { recordsIn } from './spool.js';
import { type Cell, IDENTITY_COLUMNS, TABLES, type Table } from './tables.js';

/** One batch's rows of one table. `plugs` are those that the segment has not named yet, and take the next keys. */
export type SpooledBatch = Span &
  (
    | { table: 'readings'; readings: Rows; plugs: readonly PlugName[] }
    | { table: 'results' | 'alerts' | 'holds'; rows: Cell[][] }
    | ({ table: 'holds' } & HoldChanges)
  );

/** Rows that the archive had already, and those among them that it has with other values. */
export interface Repeats {
  all: number;
  differing: number;
}

/** Turns the spool's segments into files. A row that the archive has is not written again, so this may be repeated. */
export class Publisher {
  readonly repeats: Record<Table, Repeats> = {
    readings: { all: 0, differing: 0 },
    results: { all: 0, differing: 0 },
    alerts: { all: 0, differing: 0 },
    holds: { all: 0, differing: 0 },
  };
  readonly #folder: ArchiveFolder;
  readonly #times: FileTimes;

  constructor(folder: ArchiveFolder, times: FileTimes) {
    this.#folder = folder;
    this.#times = times;
  }

  /** Makes one file for each table and day, and then deletes the segment. */
  async publish(segment: string): Promise<void> {
    const all = [...recordsIn<SpooledBatch>(segment)];
    for (const table of TABLES) {
      const batches = all.filter((batch) => batch.table === table);
      if (batches.length === 0) continue;
      const span = { from: batches[0].from, to: batches[batches.length - 1].to };
      const mayRepeat = table === 'readings' && !batches.every(keepsToItsSpan);
      for (const [day, rows] of byDay(rowsOf(batches))) {
        rows.sort((a, b) => Number(a[0]) - Number(b[0]));
        const fresh = await this.#withoutRepeats(table, day, rows, mayRepeat);
        if (fresh.length > 0)
          this.#times.note(this.#folder.put(table, day, span, encode(table, fresh)), timesOf(fresh));
      }
    }
    rmSync(segment);
  }

  /** Costs nothing unless a file has rows of the same times, or the rows may repeat each other. */
  async #withoutRepeats(table: Table, day: number, rows: Cell[][], mayRepeat: boolean): Promise<Cell[][]> {
    const { first, last } = timesOf(rows);
    const overlapping: string[] = [];
    for (const path of this.#folder.files(this.#folder.day(table, day))) {
      const times = await this.#times.of(path);
      if (times.first <= last && times.last >= first) overlapping.push(path);
    }
    if (overlapping.length === 0 && !mayRepeat) return rows;
    const identityOf = (row: Cell[]): string => JSON.stringify(row.slice(0, IDENTITY_COLUMNS[table]));
    const fresh = new Map(rows.map((row) => [identityOf(row), row]));
    for (const path of overlapping) {
      for await (const held of rowsIn(path, table, { from: first, to: last + 1 })) {
        for (const row of held) {
          const identity = identityOf(row);
          if (fresh.get(identity)?.some((cell, i) => cell !== row[i])) this.repeats[table].differing++;
          fresh.delete(identity);
        }
      }
    }
    this.repeats[table].all += rows.length - fresh.size;
    return [...fresh.values()];
  }
}

const timesOf = (rows: Cell[][]): { first: number; last: number } => ({
  first: Number(rows[0][0]),
  last: Number(rows[rows.length - 1][0]),
});

/** Each batch's readings are distinct, so only batches that are cut by arrival can repeat each other's. */
function keepsToItsSpan(batch: SpooledBatch): boolean {
  return batch.table !== 'readings' || batch.readings.times.every((time) => time >= batch.from && time < batch.to);
}

function byDay(rows: Iterable<Cell[]>): Map<number, Cell[][]> {
  const days = new Map<number, Cell[][]>();
  for (const row of rows) {
    const day = Math.floor(Number(row[0]) / DAY_MS) * DAY_MS;
    if (!days.get(day)?.push(row)) days.set(day, [row]);
  }
  return days;
}

function* rowsOf(batches: readonly SpooledBatch[]): Generator<Cell[]> {
  const plugs = batches.flatMap((batch) => (batch.table === 'readings' ? batch.plugs : []));
  yield* holdRows(batches.filter((batch) => 'begun' in batch));
  for (const batch of batches) {
    if ('begun' in batch) continue;
    if (batch.table !== 'readings') {
      yield* batch.rows;
      continue;
    }
    const { times, keys, values } = batch.readings;
    for (let i = 0; i < keys.length; i++) {
      const { house, household, plug } = plugs[keys[i]];
      yield [Math.round(times[i]), house, household, plug, values[i] === UNAVAILABLE ? null : values[i] / 1000];
    }
  }
}

import { rmSync } from 'node:fs';
import type { PlugName } from '../readings/plug-registry.js';
import { joinRows, type Rows, viewRows } from '../readings/rows.js';
import { inTimeOrder } from '../readings/sort-rows.js';
import type { FileTimes } from './file-times.js';
import { type ArchiveFolder, DAY_MS, type Span } from './folder.js';
import { type HoldChanges, holdRows } from './hold-log.js';
import { encodeCells, encodeReadings } from './parquet/encode.js';
import { type Group, groupsOf, type Times } from './parquet/row-groups.js';
import { freshCells, freshReadings } from './repeats.js';
import { recordsIn } from './spool.js';
import { type Cell, TABLES, type Table } from './tables.js';

/** `plugs` are those that the segment has not named yet, and take the next keys. */
type ReadingBatch = Span & { table: 'readings'; readings: Rows; plugs: readonly PlugName[] };
type CellBatch = Span & ({ table: Exclude<Table, 'readings'>; rows: Cell[][] } | ({ table: 'holds' } & HoldChanges));

/** One batch's rows of one table. */
export type SpooledBatch = ReadingBatch | CellBatch;

/** By table: the rows that the archive had already, and those among them that it has with other values. */
export type Repeats = Record<Table, { all: number; differing: number }>;

/** Turns the spool's segments into files. A row that the archive has is not written again, so this may be repeated. */
export class Publisher {
  readonly repeats: Repeats = {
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
    await this.#publishReadings(all.filter((batch) => batch.table === 'readings'));
    const others = all.filter((batch) => batch.table !== 'readings');
    for (const table of TABLES)
      await this.#publishCells(
        table,
        others.filter((batch) => batch.table === table),
      );
    rmSync(segment);
  }

  async #publishReadings(batches: readonly ReadingBatch[]): Promise<void> {
    const plugs = batches.flatMap((batch) => batch.plugs);
    const mayRepeat = !batches.every(keepsToItsSpan);
    for (const rows of readingsByDay(batches)) {
      const held = await this.#groupsAt('readings', timesOf(rows));
      const fresh = held.length > 0 || mayRepeat ? await freshReadings(rows, plugs, held) : rows;
      this.repeats.readings.all += rows.keys.length - fresh.keys.length;
      if (fresh.keys.length > 0) this.#put(batches, timesOf(fresh), encodeReadings(fresh, plugs));
    }
  }

  async #publishCells(table: Table, batches: readonly CellBatch[]): Promise<void> {
    for (const rows of cellsByDay(batches)) {
      const held = await this.#groupsAt(table, timesOfCells(rows));
      const { fresh, differing } =
        held.length > 0 ? await freshCells(table, rows, held) : { fresh: rows, differing: 0 };
      this.repeats[table].all += rows.length - fresh.length;
      this.repeats[table].differing += differing;
      if (fresh.length > 0) this.#put(batches, timesOfCells(fresh), encodeCells(table, fresh));
    }
  }

  /** The archive's row groups that may have rows of those times. Usually there are none, and no file is read. */
  async #groupsAt(table: Table, { first, last }: Times): Promise<Group[]> {
    const overlaps = (other: Times): boolean => other.first <= last && other.last >= first;
    const groups: Group[] = [];
    for (const path of this.#folder.files(this.#folder.day(table, dayOf(first)))) {
      if (overlaps(await this.#times.of(path))) groups.push(...(await groupsOf(path, table)).filter(overlaps));
    }
    return groups;
  }

  #put(batches: readonly SpooledBatch[], times: Times, bytes: Uint8Array): void {
    const span = { from: batches[0].from, to: batches[batches.length - 1].to };
    this.#times.note(this.#folder.put(batches[0].table, dayOf(times.first), span, bytes), times);
  }
}

const dayOf = (time: number): number => Math.floor(time / DAY_MS) * DAY_MS;
const timesOf = ({ times }: Rows): Times => ({ first: times[0], last: times[times.length - 1] });
const timesOfCells = (rows: Cell[][]): Times => ({ first: Number(rows[0][0]), last: Number(rows[rows.length - 1][0]) });

/** Each batch's readings are distinct, so only batches that are cut by arrival can repeat each other's. */
function keepsToItsSpan({ readings: { times }, from, to }: ReadingBatch): boolean {
  for (let i = 0; i < times.length; i++) if (times[i] < from || times[i] >= to) return false;
  return true;
}

/** Each day's in time order. */
function* readingsByDay(batches: readonly ReadingBatch[]): Generator<Rows> {
  const all = joinRows(batches.map(({ readings }) => readings));
  roundAll(all.times);
  for (let rest = inTimeOrder(all); rest.keys.length > 0; ) {
    const end = dayOf(rest.times[0]) + DAY_MS;
    const length = timesOf(rest).last < end ? rest.keys.length : rest.times.findIndex((time) => time >= end);
    yield viewRows(rest, 0, length);
    rest = viewRows(rest, length);
  }
}

function roundAll(times: Float64Array): void {
  for (let i = 0; i < times.length; i++) times[i] = Math.round(times[i]);
}

function cellsByDay(batches: readonly CellBatch[]): Iterable<Cell[][]> {
  const stretches = holdRows(batches.filter((batch) => 'begun' in batch));
  const rows = stretches.concat(batches.flatMap((batch) => ('rows' in batch ? batch.rows : [])));
  const days = new Map<number, Cell[][]>();
  for (const row of rows.sort((a, b) => Number(a[0]) - Number(b[0]))) {
    const day = dayOf(Number(row[0]));
    if (!days.get(day)?.push(row)) days.set(day, [row]);
  }
  return days.values();
}

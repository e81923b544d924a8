import { UNAVAILABLE } from '../readings/marks.js';
import type { PlugName } from '../readings/plug-registry.js';
import type { Rows } from '../readings/rows.js';
import { type ArchiveFolder, type Day, sizeOf } from './folder.js';
import { type Group, groupsOf, type Times } from './parquet/row-groups.js';
import { freshCells, freshReadings } from './repeats.js';
import { SpoolReader } from './spool-reader.js';
import {
  cellsByDay,
  dayOf,
  keepsToItsSpan,
  overlap,
  readingsByDay,
  type SpooledBatch,
  timesOf,
  timesOfCells,
} from './spooled-rows.js';
import { type Cell, NAME_COLUMNS, type Table } from './tables.js';

/** One segment's rows of one table and day. */
interface Waiting extends Times {
  /** Those that are in none of these groups, if there are any. */
  fresh(held: readonly Group[]): Promise<Group | undefined>;
}

/**
 * An archive's files, and the rows that waited in its spool at one moment. The spool is read first and the files are
 * listed later, so a row that moves between them is not missed. One that is then in both is taken from its file.
 */
export class Snapshot {
  readonly folder: ArchiveFolder;
  readonly #segments: readonly (readonly SpooledBatch[])[];
  readonly #groupsOf: typeof groupsOf;
  readonly #waiting = new Map<Table, Waiting[]>();

  /** Without segments, it has only the files. */
  constructor(
    folder: ArchiveFolder,
    segments: readonly (readonly SpooledBatch[])[] = [],
    footers: typeof groupsOf = groupsOf,
  ) {
    this.folder = folder;
    this.#segments = segments;
    this.#groupsOf = footers;
  }

  static withSpool(folder: ArchiveFolder): Snapshot {
    return new Snapshot(folder, new SpoolReader(folder.spool).read());
  }

  /** Oldest first. */
  days(table: Table): Day[] {
    const starts = [
      ...this.folder.days(table).map(({ start }) => start),
      ...this.waiting(table).map(({ first }) => dayOf(first)),
    ];
    return [...new Set(starts)].sort((a, b) => a - b).map((start) => this.folder.day(table, start));
  }

  bytesOf(day: Day): number {
    return this.folder.files(day).reduce((bytes, path) => bytes + sizeOf(path), 0);
  }

  /** The times of the table's rows in the spool, in pieces that each lie within a day. */
  waiting(table: Table): readonly Waiting[] {
    const waiting = this.#waiting.get(table) ?? this.#segments.flatMap((batches) => waitingIn(batches, table));
    this.#waiting.set(table, waiting);
    return waiting;
  }

  /** The day's row groups that have rows between two times, with `to` left out. */
  async groups(table: Table, day: Day, from: number, to: number): Promise<Group[]> {
    const isWanted = ({ first, last }: Times): boolean => first < to && last >= from;
    const groups: Group[] = [];
    for (const path of this.folder.files(day)) groups.push(...(await this.#groupsOf(path, table)));
    for (const rows of this.waiting(table).filter((one) => dayOf(one.first) === day.start && isWanted(one))) {
      const fresh = await rows.fresh(groups.filter((group) => overlap(group, rows)));
      if (fresh) groups.push(fresh);
    }
    return groups.filter(isWanted);
  }
}

function waitingIn(all: readonly SpooledBatch[], table: Table): Waiting[] {
  if (table !== 'readings') {
    const batches = all.filter((batch) => batch.table !== 'readings').filter((batch) => batch.table === table);
    return Array.from(cellsByDay(batches), (rows) => ({
      ...timesOfCells(rows),
      fresh: async (held) => cellGroup(held.length > 0 ? (await freshCells(table, rows, held)).fresh : rows),
    }));
  }
  const batches = all.filter((batch) => batch.table === 'readings');
  const plugs = batches.flatMap((batch) => batch.plugs);
  const mayRepeat = !batches.every(keepsToItsSpan);
  return Array.from(readingsByDay(batches), (rows) => ({
    ...timesOf(rows),
    fresh: async (held) =>
      readingGroup(held.length > 0 || mayRepeat ? await freshReadings(rows, plugs, held) : rows, plugs),
  }));
}

function cellGroup(rows: Cell[][]): Group | undefined {
  if (rows.length === 0) return undefined;
  const readings = (): Promise<never> => Promise.reject(new Error('only the table of readings has readings'));
  return { ...timesOfCells(rows), rows: rows.length, lacks: () => false, cells: async () => rows, readings };
}

function readingGroup(rows: Rows, plugs: readonly PlugName[]): Group | undefined {
  const { times, keys, values } = rows;
  if (keys.length === 0) return undefined;
  const cellsAt = (key: number, i: number): Cell[] => {
    const { house, household, plug } = plugs[key];
    return [times[i], house, household, plug, values[i] === UNAVAILABLE ? null : values[i] / 1000];
  };
  return {
    ...timesOf(rows),
    rows: keys.length,
    lacks: () => false,
    cells: async () => Array.from(keys, cellsAt),
    // Whoever takes the columns writes over them.
    readings: async () => ({
      times: times.slice(),
      names: NAME_COLUMNS.map((column) => {
        const words = [...new Set(plugs.map((name) => name[column]))];
        const places = new Map(words.map((word, i) => [word, i]));
        const placeOf = plugs.map((name) => places.get(name[column]) ?? 0);
        return { words, indexes: keys.map((key) => placeOf[key]) };
      }),
      values: values.slice(),
    }),
  };
}

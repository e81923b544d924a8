import { gunzipSync } from 'node:zlib';
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  type RowGroup,
} from 'hyparquet';
import { InputError } from '../readings/errors.js';
import { normalName } from '../readings/plug-registry.js';
import { type ArchiveFolder, DAY_MS, type Span } from './folder.js';
import { type Cell, COLUMNS, type Table } from './tables.js';

/** Times are Unix milliseconds, and `to` is left out. */
export interface Filter {
  readonly from?: number;
  readonly to?: number;
  readonly house?: readonly string[];
  readonly household?: readonly string[];
  readonly plug?: readonly string[];
}

interface Group {
  readonly first: number;
  readonly last: number;
  read(): Promise<Cell[][]>;
}

export const NAME_COLUMNS = ['house', 'household', 'plug'] as const;
const DECODING = {
  compressors: { GZIP: (bytes: Uint8Array): Uint8Array => gunzipSync(bytes) },
  parsers: { timestampFromMilliseconds: Number },
};

/** A table's rows in time order, a page at a time. `columns` start with its time, and include those filtered by. */
export async function* scan(
  folder: ArchiveFolder,
  table: Table,
  filter: Filter = {},
  columns: string[] = Object.keys(COLUMNS[table]),
): AsyncGenerator<Cell[][]> {
  const { from = Number.NEGATIVE_INFINITY, to = Number.POSITIVE_INFINITY } = filter;
  const names = NAME_COLUMNS.filter((name) => filter[name]).map((name) => ({
    at: columns.indexOf(name),
    wanted: new Set<Cell>(filter[name]),
  }));
  const passes = (row: Cell[]): boolean =>
    Number(row[0]) >= from &&
    Number(row[0]) < to &&
    names.every(({ at, wanted }) => wanted.has(row[at]) || isSpelledOtherwise(wanted, row[at]));
  for (const day of folder.days(table)) {
    if (day.start >= to || day.start + DAY_MS <= from) continue;
    const all: Group[] = [];
    for (const path of folder.files(day)) all.push(...(await groupsOf(path, filter, columns).catch(damaged(path))));
    const groups = all.filter(({ first, last }) => first < to && last >= from).sort((a, b) => a.first - b.first);
    // Groups overlap only where runs interleave, or batches were cut by arrival.
    let waiting: Cell[][] = [];
    for (const [i, group] of groups.entries()) {
      const rows = waiting.concat((await group.read()).filter(passes));
      if (waiting.length > 0) rows.sort((a, b) => Number(a[0]) - Number(b[0]));
      const next = groups[i + 1]?.first ?? Number.POSITIVE_INFINITY;
      waiting = rows.splice(rows.findLastIndex((row) => Number(row[0]) <= next) + 1);
      if (rows.length > 0) yield rows;
    }
  }
}

/** Format 1 kept names in whatever Unicode form they came. */
function isSpelledOtherwise(wanted: ReadonlySet<Cell>, name: Cell): boolean {
  return /[^ -~]/.test(`${name}`) && wanted.has(normalName(`${name}`));
}

/** The row groups of one file that may hold rows of those times. */
export async function* rowsIn(path: string, table: Table, { from, to }: Span): AsyncGenerator<Cell[][]> {
  for (const group of await groupsOf(path, {}, Object.keys(COLUMNS[table])).catch(damaged(path))) {
    if (group.first < to && group.last >= from) yield await group.read();
  }
}

export async function timesIn(path: string): Promise<{ first: number; last: number }> {
  const { row_groups: groups, schema } = await metadataOf(path)
    .then(({ metadata }) => metadata)
    .catch(damaged(path));
  const times = groups.flatMap((group) => boundsOf(group, schema[1].name).map(Number));
  return { first: Math.min(...times), last: Math.max(...times) };
}

export async function countRows(folder: ArchiveFolder, table: Table): Promise<number> {
  let rows = 0;
  for (const path of folder.days(table).flatMap((day) => folder.files(day))) {
    rows += Number((await metadataOf(path).catch(damaged(path))).metadata.num_rows);
  }
  return rows;
}

async function metadataOf(path: string): Promise<{ file: AsyncBuffer; metadata: FileMetaData }> {
  const file = await asyncBufferFromFile(path);
  return { file, metadata: await parquetMetadataAsync(file, { parsers: DECODING.parsers, initialFetchSize: 8192 }) };
}

function damaged(path: string): (error: Error) => never {
  return ({ message }) => {
    throw new InputError(`can't read ${path} (${message}); restore it from a backup, or move it out of the archive`);
  };
}

async function groupsOf(path: string, filter: Filter, columns: string[]): Promise<Group[]> {
  const { file, metadata } = await metadataOf(path);
  let end = 0;
  return metadata.row_groups.flatMap((group) => {
    const range = { rowStart: end, rowEnd: end + Number(group.num_rows) };
    end = range.rowEnd;
    if (NAME_COLUMNS.some((name) => filter[name]?.every((one) => lacks(group, name, one)))) return [];
    const read = async (): Promise<Cell[][]> => {
      let rows: Cell[][] = [];
      const onComplete = (all: Cell[][]): void => {
        rows = all;
      };
      await parquetRead({ file, metadata, columns, ...range, ...DECODING, onComplete }).catch(damaged(path));
      return rows;
    };
    const [first, last] = boundsOf(group, columns[0]).map(Number);
    return [{ first, last, read }];
  });
}

function boundsOf({ columns }: RowGroup, name: string): unknown[] {
  const statistics = columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === name)?.meta_data?.statistics;
  return [statistics?.min_value, statistics?.max_value];
}

/** Bounds are ordered by UTF-8 and cut at 16 bytes, so they are trusted only for short ASCII. */
function lacks(group: RowGroup, column: string, name: string): boolean {
  const [least, most] = boundsOf(group, column);
  const isPlain = (text: unknown): text is string => typeof text === 'string' && /^[ -~]{1,15}$/.test(text);
  return (isPlain(least) && name < least) || (isPlain(most) && name > most);
}

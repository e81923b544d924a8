import { gunzipSync } from 'node:zlib';
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  type RowGroup,
} from 'hyparquet';
import { InputError } from '../../readings/errors.js';
import { type Cell, COLUMNS, NAME_COLUMNS, type Table } from '../tables.js';
import { decodeReadings, milliwattsOf, type NameColumn, type ReadingColumns } from './decode-readings.js';

/** The times of the first and last rows, in Unix milliseconds. */
export interface Times {
  readonly first: number;
  readonly last: number;
}

export interface Group extends Times {
  readonly rows: number;
  /** Whether its statistics show that no row has this name. */
  lacks(column: (typeof NAME_COLUMNS)[number], name: string): boolean;
  cells(): Promise<Cell[][]>;
  /** Only in the table of readings. */
  readings(): Promise<ReadingColumns>;
}

const DECODING = {
  compressors: { GZIP: (bytes: Uint8Array): Uint8Array => gunzipSync(bytes) },
  parsers: { timestampFromMilliseconds: Number },
};

export async function groupsOf(path: string, table: Table): Promise<Group[]> {
  const { file, metadata } = await metadataOf(path).catch(damaged(path));
  const columns = Object.keys(COLUMNS[table]);
  let end = 0;
  return metadata.row_groups.map((group) => {
    const range = { rowStart: end, rowEnd: end + Number(group.num_rows) };
    end = range.rowEnd;
    const cells = async (): Promise<Cell[][]> => {
      let rows: Cell[][] = [];
      const onComplete = (all: Cell[][]): void => {
        rows = all;
      };
      await parquetRead({ file, metadata, columns, ...range, ...DECODING, onComplete }).catch(damaged(path));
      return rows;
    };
    const readings = async (): Promise<ReadingColumns> =>
      (await decodeReadings(metadata, group, file.slice).catch(damaged(path))) ?? asColumns(await cells());
    const [first, last] = boundsOf(group, columns[0]).map(Number);
    return {
      first,
      last,
      rows: Number(group.num_rows),
      lacks: (column, name) => lacks(group, column, name),
      cells,
      readings,
    };
  });
}

export async function timesIn(path: string): Promise<Times> {
  const { row_groups: groups, schema } = (await metadataOf(path).catch(damaged(path))).metadata;
  const times = groups.flatMap((group) => boundsOf(group, schema[1].name).map(Number));
  return { first: Math.min(...times), last: Math.max(...times) };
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

function asColumns(rows: readonly Cell[][]): ReadingColumns {
  const namesAt = (at: number): NameColumn => ({
    words: rows.map((row) => String(row[at])),
    indexes: Int32Array.from(rows.keys()),
  });
  return {
    times: Float64Array.from(rows, (row) => Number(row[0])),
    names: NAME_COLUMNS.map((_, i) => namesAt(i + 1)),
    values: Int32Array.from(rows, (row) => milliwattsOf(row[4])),
  };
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

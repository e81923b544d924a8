// Tables as Parquet files. The library takes a value at a time, which is too slow, so it writes headers and footers.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { UNAVAILABLE } from '../../readings/marks.js';
import type { PlugName } from '../../readings/plug-registry.js';
import { type Rows, viewRows } from '../../readings/rows.js';
import { type Cell, COLUMNS, type ColumnType, NAME_COLUMNS, type Table } from '../tables.js';
import { appendChunk, type Footer } from './column-chunk.js';
import { type EncodedColumn, numberColumn, textColumn, timeColumn, withNulls } from './columns.js';

/** No more, since a row's place in a dictionary has 16 bits. */
const GROUP_ROWS = 65_536;
const MAGIC = Buffer.from('PAR1');

/** Without the logical type, readers take a time for one on their own wall clock. */
export const UTC_TIME = { logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' } } as const;

const TYPES = {
  time: { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS', ...UTC_TIME },
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  count: { type: 'INT32' },
  number: { type: 'DOUBLE' },
} as const;

/** Readings in order of their times, which are whole milliseconds. Keys index `plugs`. */
export function encodeReadings(rows: Rows, plugs: readonly PlugName[]): Uint8Array {
  return fileOf('readings', rows.keys.length, (from, to) => {
    const { times, keys, values } = viewRows(rows, from, to);
    const { present, places } = placesOf(keys, plugs.length);
    const names = NAME_COLUMNS.map((column) =>
      textColumn(
        present.map((key) => plugs[key][column]),
        places,
      ),
    );
    const watts = withNulls<number, Int32Array>(values, UNAVAILABLE, (loads) => numberColumn(asWatts(loads), 'DOUBLE'));
    return [timeColumn(times), ...names, watts];
  });
}

/** Rows in time order. */
export function encodeCells(table: Table, rows: readonly Cell[][]): Uint8Array {
  return fileOf(table, rows.length, (from, to) =>
    Object.values(COLUMNS[table]).map((type, i) =>
      withNulls<Cell, Cell[]>(
        rows.slice(from, to).map((row) => row[i]),
        null,
        (cells) => cellColumn(cells, type),
      ),
    ),
  );
}

function cellColumn(cells: readonly Cell[], type: ColumnType): EncodedColumn {
  if (type === 'text')
    return textColumn(
      cells.map(String),
      new Uint16Array(cells.length).map((_, i) => i),
    );
  const numbers = new Float64Array(cells.map(Number));
  return type === 'time' ? timeColumn(numbers.map(Math.round)) : numberColumn(numbers, TYPES[type].type);
}

/** The distinct keys, and each row's place among them. */
function placesOf(keys: Int32Array, plugs: number): { present: number[]; places: Uint16Array } {
  const placeOfKey = new Int32Array(plugs).fill(-1);
  const found = { present: [] as number[], places: new Uint16Array(keys.length) };
  const { present, places } = found;
  for (let i = 0; i < keys.length; i++) {
    if (placeOfKey[keys[i]] < 0) placeOfKey[keys[i]] = present.push(keys[i]) - 1;
    places[i] = placeOfKey[keys[i]];
  }
  return found;
}

function asWatts(loads: Int32Array): Float64Array {
  const watts = new Float64Array(loads.length);
  for (let i = 0; i < loads.length; i++) watts[i] = loads[i] / 1000;
  return watts;
}

function fileOf(table: Table, rows: number, columnsOf: (from: number, to: number) => EncodedColumn[]): Uint8Array {
  const leaves = Object.entries(COLUMNS[table]).map(([name, type]) => ({
    name,
    repetition_type: 'OPTIONAL' as const,
    ...TYPES[type],
  }));
  const file = new ByteWriter(4096 + 3 * rows);
  file.appendBytes(MAGIC);
  const groups: Footer['row_groups'] = [];
  for (let from = 0; from < rows; from += GROUP_ROWS) {
    const size = Math.min(GROUP_ROWS, rows - from);
    const columns = columnsOf(from, from + size).map((column, i) => ({
      file_offset: BigInt(file.offset),
      meta_data: appendChunk(file, leaves[i], size, column),
    }));
    const bytes = columns.reduce((sum, { meta_data }) => sum + meta_data.total_uncompressed_size, 0n);
    groups.push({ columns, num_rows: BigInt(size), total_byte_size: bytes });
  }
  writeMetadata(file, {
    version: 2,
    created_by: 'plugwatch',
    schema: [{ name: 'root', num_children: leaves.length }, ...leaves],
    num_rows: BigInt(rows),
    row_groups: groups,
    metadata_length: 0,
  });
  file.appendBytes(MAGIC);
  return file.getBytes();
}

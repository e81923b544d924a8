import { rmSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import type { PlugName } from '../readings/plug-registry.js';
import { type Rows, UNAVAILABLE } from '../readings/rows.js';
import { type ArchiveFolder, DAY_MS, type Span } from './folder.js';
import { recordsIn } from './spool.js';
import { type Cell, COLUMNS, TABLES, type Table } from './tables.js';

/** One batch's rows of one table. `plugs` are those that the segment has not named yet, in the registry's order. */
export type SpooledBatch = Span &
  ({ table: 'readings'; readings: Rows; plugs: readonly PlugName[] } | { table: 'results' | 'alerts'; rows: Cell[][] });

const GROUP_ROWS = 65_536;
const TYPES = { time: 'TIMESTAMP', text: 'STRING', count: 'INT32', number: 'DOUBLE' } as const;

/** Turns a segment of the spool into one file for each table and day, and then deletes it. */
export function publish(folder: ArchiveFolder, segment: string): void {
  const all = [...recordsIn<SpooledBatch>(segment)];
  for (const table of TABLES) {
    const batches = all.filter((batch) => batch.table === table);
    if (batches.length === 0) continue;
    const span = { from: batches[0].from, to: batches[batches.length - 1].to };
    const days = new Map<number, Cell[][]>();
    for (const row of rowsOf(batches)) {
      const day = Math.floor(Number(row[0]) / DAY_MS) * DAY_MS;
      if (!days.get(day)?.push(row)) days.set(day, [row]);
    }
    for (const [day, rows] of days) folder.put(table, day, span, encode(table, rows));
  }
  rmSync(segment);
}

function* rowsOf(batches: readonly SpooledBatch[]): Generator<Cell[]> {
  const plugs = batches.flatMap((batch) => (batch.table === 'readings' ? batch.plugs : []));
  for (const batch of batches) {
    if (batch.table !== 'readings') {
      yield* batch.rows;
      continue;
    }
    const { times, keys, values } = batch.readings;
    for (let i = 0; i < keys.length; i++) {
      const { house, household, plug } = plugs[keys[i]];
      yield [times[i], house, household, plug, values[i] === UNAVAILABLE ? null : values[i] / 1000];
    }
  }
}

function encode(table: Table, rows: Cell[][]): Uint8Array {
  rows.sort((a, b) => Number(a[0]) - Number(b[0]));
  const columnData = Object.entries(COLUMNS[table]).map(([name, type], i) => ({
    name,
    type: TYPES[type],
    // Sorted times differ by little, and often by the same.
    encoding: type === 'time' ? ('DELTA_BINARY_PACKED' as const) : undefined,
    data: rows.map((row) => (type === 'time' ? BigInt(Math.round(Number(row[i]))) : row[i])),
  }));
  const compressors = { GZIP: (bytes: Uint8Array): Uint8Array => gzipSync(bytes) };
  return new Uint8Array(parquetWriteBuffer({ columnData, codec: 'GZIP', compressors, rowGroupSize: GROUP_ROWS }));
}

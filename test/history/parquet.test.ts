// The archive's own Parquet loops, against the library and DuckDB.
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { decodeReadings } from '../../src/history/parquet/decode-readings.js';
import { encodeCells, encodeReadings } from '../../src/history/parquet/encode.js';
import { groupsOf } from '../../src/history/parquet/row-groups.js';
import { keyedRows, remembered } from '../../src/history/plug-keys.js';
import { COLUMNS } from '../../src/history/tables.js';
import { LOWEST_LOAD, UNAVAILABLE } from '../../src/readings/marks.js';
import { columnsOf } from '../../src/readings/rows.js';
import { tempFile } from '../support/files.js';

const START = Date.parse('2024-03-15T00:00:00Z');
const text = fc.oneof(fc.constantFrom('0', '7', 'fridge'), fc.string({ unit: 'grapheme', maxLength: 20 }));
const load = fc.oneof(fc.constantFrom(0, UNAVAILABLE, 80_000), fc.integer({ min: LOWEST_LOAD }));

/** As rows of cells, with gaps of any width up to some limit. */
const readings = fc.tuple(fc.nat(27), fc.array(fc.tuple(text, text, text), { minLength: 1 })).chain(([bits, plugs]) =>
  fc
    .array(fc.tuple(fc.nat(2 ** bits - 1), fc.constantFrom(...plugs), load), {
      minLength: 1,
      maxLength: 400,
      size: 'max',
    })
    .map((rows) => {
      let time = START;
      return rows.map(([gap, name, value]) => {
        time += gap;
        return [time, ...name, value === UNAVAILABLE ? null : value / 1000];
      });
    }),
);

/** Two row groups, with some nulls, and more plugs than a byte can number. */
const MANY = Array.from({ length: 70_001 }, (_, i) => [
  START + 250 * Math.floor(i / 7),
  `${i % 3}`,
  i % 5 ? 'küche' : '𝒳',
  `plug ${(i * 31) % 1009}`,
  i % 97 === 0 ? null : ((i * 7919) % 50_000) / 1000 - 1,
]).map((row) => row.with(4, row[4] && Number(row[4].toFixed(3))));

function ourFile(cells) {
  const plugs = [];
  const keyOf = remembered((name) => plugs.push(name) - 1);
  const rows = cells.map(([time, house, household, plug, watts]) => ({
    time,
    key: keyOf(house, household, plug),
    value: watts === null ? UNAVAILABLE : Math.round(watts * 1000),
  }));
  return tempFile(encodeReadings(columnsOf(rows), plugs));
}

/** As earlier releases wrote them. */
function libraryFile(cells) {
  const types = { time: 'TIMESTAMP', text: 'STRING', number: 'DOUBLE' };
  const columnData = Object.entries(COLUMNS.readings).map(([name, type], i) => ({
    name,
    type: types[type],
    encoding: type === 'time' ? 'DELTA_BINARY_PACKED' : undefined,
    data: cells.map((row) => (type === 'time' ? BigInt(row[i]) : row[i])),
  }));
  const options = {
    columnData,
    codec: 'GZIP',
    compressors: { GZIP: (bytes) => gzipSync(bytes) },
    rowGroupSize: 65_536,
  };
  return tempFile(Buffer.from(parquetWriteBuffer(options)));
}

async function byLibrary(path, table = 'readings') {
  return (await Promise.all((await groupsOf(path, table)).map((group) => group.cells()))).flat();
}

async function byColumns(path) {
  const [plugs, cells] = [[], []];
  const keyOf = remembered((name) => plugs.push(Object.values(name)) - 1);
  for (const group of await groupsOf(path, 'readings')) {
    const { times, keys, values } = keyedRows(await group.readings(), { from: 0, to: Infinity }, keyOf);
    for (const [i, value] of values.entries())
      cells.push([times[i], ...plugs[keys[i]], value === UNAVAILABLE ? null : value / 1000]);
  }
  return cells;
}

async function sql(query) {
  const connection = await (await DuckDBInstance.create()).connect();
  return (await connection.runAndReadAll(query)).getRowsJS();
}

const expectSame = (found, expected) => expect(JSON.stringify(found) === JSON.stringify(expected)).toBe(true);

test('readings come back the same, whichever of the two writes and reads them', async () => {
  const property = fc.asyncProperty(readings, async (cells) => {
    expect(await byLibrary(ourFile(cells))).toEqual(cells);
    expect(await byColumns(ourFile(cells))).toEqual(cells);
    expect(await byColumns(libraryFile(cells))).toEqual(cells);
  });
  await fc.assert(property, { numRuns: 60 });
});

test.each(['results', 'alerts', 'holds'])('the library reads any %s as they were written', async (table) => {
  const cell = {
    time: fc.oneof(
      fc.nat(5000).map((i) => START + i),
      fc.integer({ min: -1e12, max: 1e14 }),
    ),
    text: fc.option(text),
    count: fc.nat(),
    number: fc.option(fc.double({ noNaN: true })),
  };
  const rows = fc.array(fc.tuple(...Object.values(COLUMNS[table]).map((type) => cell[type])), { minLength: 1 });
  const property = fc.asyncProperty(rows, async (cells) => {
    expect(await byLibrary(tempFile(encodeCells(table, cells)), table)).toEqual(cells);
  });
  await fc.assert(property, { numRuns: 40 });
});

test.each([
  ['this release', ourFile],
  ['the library', libraryFile],
])('a large file of %s is read without the library', async (_, fileOf) => {
  const path = fileOf(MANY);
  const { buffer } = new Uint8Array(readFileSync(path));
  const metadata = parquetMetadata(buffer);
  expect(metadata.row_groups).toHaveLength(2);
  for (const group of metadata.row_groups)
    expect(await decodeReadings(metadata, group, (from, to) => buffer.slice(from, to))).toBeDefined();
  expectSame(await byColumns(path), MANY);
});

test("DuckDB reads a large file, and the footer's bounds are those of the library", async () => {
  const [ours, theirs] = [ourFile(MANY), libraryFile(MANY)];
  expectSame(await sql(`select epoch_ms(time)::double, * exclude time from read_parquet('${ours}')`), MANY);
  const bounds = (path) =>
    sql(
      `select stats_min_value, stats_max_value, stats_null_count from parquet_metadata('${path}') where column_id > 0`,
    );
  expect(await bounds(ours)).toEqual(await bounds(theirs));
});

test('a file that DuckDB has written anew is read too', async () => {
  const [cells, copy] = [MANY.slice(0, 3000), tempFile('')];
  await sql(`copy (from read_parquet('${ourFile(cells)}')) to '${copy}' (format parquet)`);
  expectSame(await byColumns(copy), cells);
});

test('a damaged page is named', async () => {
  const path = ourFile(MANY);
  const bytes = readFileSync(path);
  writeFileSync(path, bytes.fill(7, bytes.length >> 1, (bytes.length >> 1) + 16));
  await expect(byColumns(path)).rejects.toThrow(/^can't read .* restore it from a backup/);
});

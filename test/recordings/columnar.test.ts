import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, test } from 'vitest';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { OnceInput } from '../../src/recordings/input/once-input.js';
import { openFiles, recognise } from '../../src/recordings/input/open-files.js';
import { readRecording } from '../../src/recordings/recording.js';
import { read, readFiles, readInput } from '../formats/reading.js';
import { tempFolder } from '../support/files.js';

const START = Date.parse('2024-03-14T13:00:00Z') / 1000;
const BERLIN = { timezone: 'Europe/Berlin' };
const PLUGS = ['fan', 'the "big" oven, left'];
const rowsUpTo = (count) =>
  Array.from({ length: count }, (_, at) => [START + at, (201 + at) / 10, PLUGS[at % 2], 'main', 'home']);

describe('Parquet that DuckDB wrote', () => {
  const ZONED = `to_timestamp(${START} + i) AS time`;
  const LOCAL = "TIMESTAMP '2024-03-14 14:00:00' + to_seconds(i)";
  const PLUG = `['${PLUGS.join("', '")}'][i % 2 + 1]`;
  const WATTS = '((201 + i) / 10)';
  const LONG = `${ZONED}, ${PLUG} AS plug, ${WATTS} AS watts`;

  async function parquetOf(columns, options = '', count = 6) {
    const path = join(tempFolder(), 'readings.parquet');
    const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
    const connection = await instance.connect();
    await connection.run(
      `COPY (SELECT ${columns} FROM range(${count}) AS t(i)) TO '${path}' (FORMAT parquet${options})`,
    );
    connection.closeSync();
    instance.closeSync();
    return readFileSync(path);
  }

  test.each([
    ...['snappy', 'zstd', 'gzip', 'brotli', 'lz4_raw', 'uncompressed'].map((codec) => [
      codec,
      LONG,
      `, COMPRESSION ${codec}`,
    ]),
    ...['TIMESTAMP_S', 'TIMESTAMP_MS', 'TIMESTAMP', 'TIMESTAMP_NS'].map((type) => [
      type,
      LONG.replace(ZONED, `(${LOCAL})::${type} AS time`),
    ]),
    ...['FLOAT', 'DECIMAL(6, 1)', 'DECIMAL(30, 9)'].map((type) => [type, LONG.replace(WATTS, `${WATTS}::${type}`)]),
    ['an enum', LONG.replace(PLUG, `${PLUG}::ENUM('${PLUGS.join("', '")}')`)],
    ['a date and a time of day', LONG.replace(ZONED, `(${LOCAL})::DATE AS date, (${LOCAL})::TIME AS time`)],
    ['a struct', `${ZONED}, ${PLUG} AS plug, {'power': ${WATTS}, 'voltage': 230} AS meter`],
    [
      'a column for each plug',
      `${ZONED}, ${PLUGS.map((plug, at) => `if(i % 2 = ${at}, ${WATTS}, NULL) AS "${plug.replaceAll('"', '""')}"`)}`,
    ],
  ])('with %s', async (_, columns, options) => {
    expect(await read(await parquetOf(columns, options), BERLIN)).toMatchObject({ rows: rowsUpTo(6), problems: [] });
  });

  test('needs a zone for timestamps that have none', async () => {
    await expect(read(await parquetOf(LONG.replace(ZONED, `${LOCAL} AS time`)))).rejects.toThrow(
      /14:00:00.*--timezone/,
    );
  });

  test('has its lists named as left out', async () => {
    expect((await read(await parquetOf(`${LONG}, [i] AS spectrum`))).notes).toMatch(/left out.*: spectrum/);
  });

  test('has its plug in the name of its folder, when it is partitioned', async () => {
    const part = await parquetOf(`${ZONED}, ${WATTS} AS watts`, '', 1);
    const { loads } = await readFiles({ 'plug=fan/data_0.parquet': part, 'plug=a%20b/data_0.parquet': part });
    expect(loads).toEqual({ fan: [20.1], 'a b': [20.1] });
  });

  test('is read on from a position in any row group', async () => {
    const { input, rows } = await read(await parquetOf(LONG, ', ROW_GROUP_SIZE 2048', 5000));
    expect(rows).toEqual(rowsUpTo(5000));
    const positions = [];
    for await (const { position } of readRecording(input, { registry: new PlugRegistry() })) positions.push(position);
    const from = positions.at(-1);
    expect(from.row).toBeGreaterThan(0);
    expect((await readInput(input, { from })).rows).toEqual(rows.slice(from.row));
  });

  test('is refused in one line when it is cut off', async () => {
    await expect(read((await parquetOf(LONG)).subarray(0, -20))).rejects.toThrow(/part1\.csv is a damaged.*Parquet/);
  });
});

describe('a file that pandas, pyarrow or Polars wrote', () => {
  const pathOf = (name) => fileURLToPath(new URL(`columnar/${name}`, import.meta.url));

  test.each([
    'pandas.parquet',
    'pandas.feather',
    'pandas-wide.feather',
    'polars.parquet',
    'polars.arrow',
    'polars-lz4.arrow',
    'int96.parquet',
    'decimal-zstd.arrows',
  ])('%s is read from a file and from a pipe', async (name) => {
    expect((await readInput(await openFiles([pathOf(name)], BERLIN))).rows).toEqual(rowsUpTo(40));
    const pipe = new OnceInput('stdin', Readable.from([readFileSync(pathOf(name))]));
    expect((await readInput(await recognise(pipe, BERLIN))).rows).toEqual(rowsUpTo(40));
  });

  test.each(['pandas.feather', 'decimal-zstd.arrows'])('%s is refused in one line when it is cut off', async (name) => {
    await expect(read(readFileSync(pathOf(name)).subarray(0, -60), BERLIN)).rejects.toThrow(/is a damaged.*Arrow/);
  });
});

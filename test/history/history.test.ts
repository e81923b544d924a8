import { cpSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, test } from 'vitest';
import { ROOT, run } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { hasRealData, REAL_CASES } from '../support/real-data.js';

const FIXTURE = join(ROOT, 'test/fixtures/archive-1');

async function output(...args) {
  const { status, stdout, stderr } = await run(args);
  expect(status, stderr).toBe(0);
  return stdout;
}

async function sql(query) {
  const connection = await (await DuckDBInstance.create()).connect();
  return (await connection.runAndReadAll(query)).getRowObjectsJS();
}

const sizeOf = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.parquet'))
    .reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

async function expectFaithfulArchive(file, interval) {
  const archive = tempFolder();
  const flags = ['--model', 'all', '--interval', interval];
  const results = await output('analyze', file, ...flags, '--archive', archive);
  expect(sizeOf(archive)).toBeLessThanOrEqual(statSync(file).size / 5);
  const table = (name) => `read_parquet('${archive}/${name}/*/*.parquet', hive_partitioning = true)`;
  const [again, stats, expected, [{ count }]] = await Promise.all([
    output('analyze', archive, ...flags),
    output('history', archive, '--stats', '--format', 'ndjson'),
    sql(`select house::int house, household::int household, plug::int plug, count(watts)::int count, min(watts) min,
           max(watts) max, avg(watts) mean, median(watts) median, stddev(watts) stddev, sum(watts * held) / 3.6e9 kwh
         from (select *, least(14400000, coalesce(lead(epoch_ms(time)) over own - epoch_ms(time), 0)) held
               from read_parquet('${archive}/readings/*/*.parquet', filename = true, file_row_number = true)
               window own as (partition by house, household, plug order by time, file_row_number))
         group by all order by 1, 2, 3`),
    sql(`select count(*)::int count from ${table('results')} where day = window_end::date`),
  ]);
  expect(again).toBe(results);
  expect(count).toBe(results.trim().split('\n').length - 1);
  const close = (row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, expect.closeTo(value, 3)]));
  expect(expected.length).toBeGreaterThan(5);
  expect(
    stats
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual(expected.map(close));
}

describe('an archive is a fifth of the CSV, gives its results, and reads the same in DuckDB', () => {
  test('generated readings', async () => {
    const file = join(tempFolder(), 'readings.csv');
    await output('generate', '--duration', '10m', '--houses', '2', '--seed', '7', '--out', file);
    await expectFaithfulArchive(file, '10s');
  });

  test.skipIf(!hasRealData)('real readings', () => expectFaithfulArchive(REAL_CASES[1].file, '5m'));
});

describe('an archive of format 1', () => {
  test.for([
    ['--plug =lamp', "time,house,household,plug,watts\n1377993480,1,0,'=lamp,0\n1377993660,1,0,'=lamp,40.5\n"],
    [
      '--stats --plug 7 --max-gap 1m',
      'house,household,plug,count,min,max,mean,median,stddev,kwh\n1,0,7,4,0,3000,1500,1500,1428.2857,0.1\n',
    ],
    [
      '--resample 1m --wide',
      'time,1/0/7,1/0/=lamp\n1377993480,600,0\n1377993540,2400,\n1377993600,3000,\n1377993660,,40.5\n1377993720,0,\n',
    ],
    ['--resample 1d --plug 7', 'time,house,household,plug,watts\n1377907200,1,0,7,1500\n1377993600,1,0,7,1500\n'],
    [
      '--above 2000 --for 3m',
      'house,household,plug,start,end,seconds,min,max\n1,0,7,1377993540,1377993720,180,2400,3000\n',
    ],
  ])('answers %s', async ([flags, expected]) => {
    const shown = await output('history', FIXTURE, ...flags.split(' '));
    expect(shown).toBe(expected);
  });

  test('is not read outside the days that are asked for', async () => {
    const copy = tempFolder();
    cpSync(FIXTURE, copy, { recursive: true });
    const day = join(copy, 'readings/day=2013-08-31');
    writeFileSync(join(day, readdirSync(day)[0]), 'broken');
    const [later, all] = await Promise.all([
      output('history', copy, '--from', '2013-09-01T02:02+02:00'),
      run(['history', copy]),
    ]);
    expect(later).toBe('time,house,household,plug,watts\n1377993720,1,0,7,0\n');
    expect(all).toMatchObject({ status: 2, stderr: expect.stringMatching(/can't read .*parquet.*backup/) });
  });
});

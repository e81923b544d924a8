import { describe, expect, test } from 'vitest';
import { nameFiles } from '../../src/recordings/input/file-names.js';
import { readFiles } from '../formats/reading.js';
import { T0 } from '../support/rows.js';

const UTC = { timezone: 'UTC' };
const seconds = (iso) => Date.parse(iso) / 1000;
const plugsOf = (...paths) => nameFiles(paths.map((path) => `/data/${path}`)).map(({ device }) => device);

describe('among several files', () => {
  test.each([
    ...[
      'fan_2022.03.09.csv',
      'fan-2022-03-09.csv.gz',
      'fan 2022_3_9.txt',
      'fan_20220309.csv',
      'fan20220309.csv',
      '2022-03-09_fan.csv',
      'fan (09.03.2022).csv',
      'fan_3-9-2022.csv',
      'fan_09032022.csv',
      'fan_9Mar2022.csv',
      'fan March 9, 2022.csv',
      'fan_22-03-09.csv',
      'fan_2022-03.parquet',
      'fan_2022-03-09T10-30-00.csv',
      'fan_2022-03-09_to_2022-03-16.csv',
      'fan_2022-03-09.dat',
      'fan/2022-03-09.csv',
      'fan/2022/03/20220309.csv',
      '2022-03-09/fan.csv',
    ].map((path) => [path, 'fan']),
    ['plug_1_2022-03-09.csv', 'plug_1'],
    ['plug_2_09_03_2022.csv', 'plug_2'],
    ['plug-12-03-09-2022.csv', 'plug-12'],
    ['plug_1_Mar_2022.csv', 'plug_1'],
    ['2022-03-09_1201.csv', '1201'],
    ['dev_201203_2022.03.09.csv', 'dev_201203'],
    ['07/2022-03-09.csv', '07'],
    ...['plug_1', 'plug_2022', 'dev_A20220309', 'dev_20220309F', '00-11-22-33-44-55', '10.0.0.12', 'channel_2.dat'].map(
      (name) => [`${name}.csv`, name],
    ),
  ])('%s is the plug %s', (path, plug) => expect(plugsOf(path, 'other.csv')[0]).toBe(plug));

  test('folders keep plugs apart that only a date did, unless they sort by time', () => {
    expect(plugsOf('a/1/2022-03-09.csv', 'b/1/2022-03-09.csv', 'b/2/2022-03-09.csv')).toEqual(['a/1', 'b/1', '2']);
    expect(plugsOf('tv/d1_2022.03.09.csv', 'fan/d1_2022.04.01.csv')).toEqual(['tv/d1', 'fan/d1']);
    expect(plugsOf('march/fan_2022.03.09.csv', 'april/fan_2022.04.01.csv')).toEqual(['fan', 'fan']);
    expect(plugsOf('fan/power.csv', 'tv/2022-03-09/data.csv')).toEqual(['fan', 'tv']);
    expect(plugsOf('2022-03-09/data.csv', '2022-03-10/data.csv')).toEqual(['data', 'data']);
    expect(plugsOf('old/fan.csv', 'new/fan.csv')).toEqual(['fan', 'fan']);
  });
});

test('a lone file keeps its whole name', () => expect(plugsOf('fan_2022-03-09.csv')).toEqual(['fan_2022-03-09']));

test("a plug's days are one plug, and each thing is said once", async () => {
  const day = (date) => [`fan_2022.03.${date}.csv`, `${date}/03/2022 00:00:10;${date};9\n`];
  const { loads, notes } = await readFiles(Object.fromEntries([20, 21, 22].map(day)), { ...UTC, loadColumn: '2' });
  expect(loads).toEqual({ fan: [20, 21, 22] });
  expect(notes.split('\n')).toEqual(
    [/no unit/, /left out: 3/, /the plug "fan"/].map((note) => expect.stringMatching(note)),
  );
});

describe('the order of a date', () => {
  const firstTime = async (files) => (await readFiles(files, UTC)).rows[0][0];
  const DOUBTFUL = '03/04/2022 10:00,20\n';

  test('is settled by another file', async () => {
    expect(await firstTime({ 'a.csv': DOUBTFUL, 'b.csv': '03/13/2022 10:00,20\n' })).toBe(seconds('2022-03-04T10:00Z'));
  });

  test("is settled by the file's name", async () => {
    expect(await firstTime({ 'a_2022-04-03.csv': DOUBTFUL })).toBe(seconds('2022-04-03T10:00Z'));
  });

  test('is asked for if other files have both', async () => {
    const files = { 'a.csv': DOUBTFUL, 'b.csv': '03/13/2022 10:00,20\n', 'c.csv': '13/03/2022 10:00,20\n' };
    await expect(firstTime(files)).rejects.toThrow(/a\.csv.*--date-order/);
  });
});

test("a day on standby is in watts if the plug's other days are", async () => {
  const files = { 'tv_2022-03-09.csv': `${T0},0.5\n`.repeat(30), 'tv_2022-03-10.csv': `${T0},80\n` };
  expect((await readFiles(files)).loads.tv[0]).toBe(0.5);
});

test.each([
  [{ 'CLEAN_House1.csv': `time,a,b\n${T0},20,\n`, 'CLEAN_House2.csv': `time,a,b\n${T0},30,\n` }, ['1', '2']],
  [{ 'house_1/channel_2.dat': `${T0} 20\n`, 'house_3/channel_2.dat': `${T0} 30\n` }, ['1', '3']],
  [{ 'house_1/fan.csv': `${T0},20\n`, 'house_3/tv.csv': `${T0},30\n` }, ['home', 'home']],
])('numbered houses keep plugs of one name apart: %#', async (files, houses) => {
  expect((await readFiles(files)).rows.map((row) => row[4])).toEqual(houses);
});

test('a day of bare values has one for each second', async () => {
  const { rows } = await readFiles({ 'fan/2022-03-09.csv': `${'20.5\n'.repeat(86_399)}30\n` }, UTC);
  expect([rows.length, ...rows.at(-1).slice(0, 2)]).toEqual([86_400, seconds('2022-03-09T23:59:59Z'), 30]);
  await expect(readFiles({ '2022-03-09.csv': '20\n'.repeat(99) }, UTC)).rejects.toThrow(/no times, and 99 values/);
});

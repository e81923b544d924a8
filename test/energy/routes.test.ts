import { EventEmitter } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createJob } from '../../dist/job.js';
import { energy, housePlugs, loads } from '../../src/server/energy-api.js';
import { QuestionQueue } from '../../src/server/question-queue.js';
import { tempFolder } from '../support/files.js';
import { every, fileOf, history, newArchive, second, serving, store, TARIFF } from './home.js';

const START = second('2025-05-01T00:00Z');
const HOUR = 3600;
const PEAK = START + 30 * HOUR + 60;
const isOut = (time) => time > START + 23 * HOUR && time < START + 26 * HOUR;
/** Two days. The TV is on for four hours of each, has one peak, and is silent for three hours around midnight. */
const HOME = every(60, START, START + 48 * HOUR, (time) => [
  [time, 'off', 0],
  ...(isOut(time) ? [] : [[time, 'tv', time === PEAK ? 2500 : (time - START) % (24 * HOUR) < 20 * HOUR ? 3 : 100]]),
]);
const RULES = [{ name: 'on', above: 50, for: '10m' }];
const WHOLE = { from: START, to: START + 48 * HOUR };

describe.each(['memory', 'archive'])('from %s', (source) => {
  test('energy, a chart and the list of plugs tell the story of a home', async () => {
    const archive = source === 'archive' ? newArchive() : undefined;
    const job = await serving({
      from: fileOf(HOME),
      archive,
      tariff: TARIFF,
      rules: RULES,
      report: 'alerts',
      interval: '10m',
    });

    const used = energy.parse(await job.json('/api/energy'));
    expect(used).toMatchObject({ source, first: START, last: START + 48 * HOUR, plug_count: 2, house_count: 1 });
    expect(used.plugs[0]).toMatchObject({ plug: 'tv', standby_watts: 3, standby_kwh_per_year: 26.28 });
    expect(used.plugs[0].standby_cost_per_year).toBeCloseTo((26.28 * (16 * 0.32 + 8 * 0.21)) / 24, 5);
    expect(used.houses[0]).toMatchObject({ plugs: 2, kwh: used.plugs[0].kwh, standby_watts: 3, observed: 1 });
    const paged = await job.json('/api/energy', { offset: 1, limit: 1, period: 'month' });
    expect([paged.plugs.map(({ plug }) => plug), paged.total.kwh]).toEqual([['off'], used.total.kwh]);
    expect(paged.total.observed).toBeCloseTo(2 / 31, 5);

    for (const points of [48, 4000]) {
      const chart = loads.parse(await job.loads('tv', { ...WHOLE, points }));
      const at = (time) => Math.floor((time - chart.from) / chart.step);
      expect([chart.step, chart.coarse_until]).toEqual([points === 48 ? HOUR : 60, null]);
      expect([chart.max[at(PEAK)], Math.max(...chart.max), chart.mean[at(START + 21 * HOUR)]]).toEqual([
        2500, 2500, 100,
      ]);
      const gaps = chart.mean.flatMap((watts, i) => (watts === null ? chart.from + i * chart.step : []));
      expect([gaps[0], gaps.at(-1)]).toEqual([START + 23 * HOUR + chart.step, START + 26 * HOUR - chart.step]);
    }
    const { alerts } = await job.loads('tv', { from: START + 40 * HOUR, to: START + 48 * HOUR });
    expect(alerts.map(({ rule, since }) => [rule, since])).toEqual([['on', START + 44 * HOUR]]);
    expect((await job.loads('none', WHOLE)).mean.every((watts) => watts === null)).toBe(true);

    const house = housePlugs.parse(await job.json('/api/plugs', { house: 'home', timezone: 'America/New_York' }));
    expect(house).toMatchObject({ today: '2025-05-02', load: 3, currency: 'EUR' });
    const today = (await job.rows({ timezone: 'America/New_York' })).at(-1);
    expect(house.plugs).toMatchObject([
      { plug: 'off', load: 0, level: null, kwh_today: 0 },
      { plug: 'tv', load: 3, kwh_today: today.kwh, cost_today: today.cost },
    ]);
    expect(house.plugs[1].recent.slice(-17)).toEqual([3, ...Array(16).fill(100)]);
  });

  test("an outage after a day's first reading is a gap, and stand-by does not depend on the tariff's minutes", async () => {
    const midnight = START + 24 * HOUR;
    const isSilent = (time) => time > midnight && time < midnight + 3 * HOUR;
    const rows = every(60, START, START + 48 * HOUR, (time) =>
      isSilent(time) ? [] : [[time, 'pump', time % 900 < 600 ? 90 : 0]],
    );
    const job = await serving({
      from: fileOf(rows),
      archive: source === 'archive' ? newArchive() : undefined,
      tariff: { price: 1, periods: [{ from: '22:10', to: '06:00', price: 0.5 }] },
      interval: '10m',
    });
    expect((await job.loads('pump', { ...WHOLE, points: 48 })).mean.slice(24, 28)).toEqual([90, null, null, 60]);
    expect((await job.json('/api/energy')).total.standby_watts).toBe(60);
  });
});

test("a later job shows earlier runs' energy and alerts, whatever has become of the summaries", async () => {
  const archive = newArchive();
  await store(fileOf(HOME), archive, { rules: RULES, report: 'alerts', interval: '1d', window: '1d' });
  const summary = (day) => join(archive, '.summaries', day);
  expect(readdirSync(summary(''))).toEqual(['2025-05-01', '2025-05-02', '2025-05-03']);
  const expectAll = async (settings = {}) => {
    const job = await serving({ ingest: true, archive, ...settings });
    expect(await job.rows()).toEqual(await history(archive, { energy: 'day', ...settings }));
    expect((await job.loads('tv', WHOLE)).alerts.filter(({ rule }) => rule === 'on')).toHaveLength(2);
    await job.stop();
  };
  const [stale, sound] = [readFileSync(summary('2025-05-01')), readFileSync(summary('2025-05-02'))];
  await store(
    fileOf([
      [START + 10, 'added', 500],
      [START + 1000, 'added', 0],
    ]),
    archive,
  );
  writeFileSync(summary('2025-05-01'), stale);
  writeFileSync(summary('2025-05-02'), Buffer.from(sound).fill(7, sound.length - 1500));
  await expectAll();
  expect(readFileSync(summary('2025-05-02'))).toEqual(sound);
  await expectAll({ tariff: { price: 1, periods: [{ from: '20:07', to: '21:38', price: 0.1 }] } });
  rmSync(summary(''), { recursive: true });
  await expectAll();
});

test('a job that adds the page to a checkpoint says from when it has energy', async () => {
  const notices = [];
  const settings = {
    from: fileOf(HOME),
    checkpoint: tempFolder(),
    interval: '1h',
    notice: (line) => notices.push(line),
  };
  await (await createJob(settings)).run();
  await (await createJob({ ...settings, http: 0 })).run();
  expect(notices.filter((line) => line.includes('holds no energy'))).toHaveLength(1);
});

test('a wrong question is told what is wrong', async () => {
  const job = await serving({ ingest: true });
  const plug = { house: 'home', household: 'main', plug: 'tv' };
  for (const [path, query, status, message] of [
    ['/api/energy', { timezone: 'Mars/Olympus' }, 400, 'no time zone'],
    ['/api/energy', { timezone: '+05:20' }, 400, 'start the job with that --timezone'],
    ['/api/energy', { last: '2025-02-30' }, 400, 'last is no period'],
    ['/api/loads', { ...plug, from: 5, to: 5 }, 400, 'to must be later'],
    ['/api/loads', { ...plug, from: Date.now() }, 400, 'Unix seconds'],
    ['/api/plugs', { house: 'home' }, 404, 'no readings'],
  ]) {
    const response = await job.get(path, query);
    expect([response.status, (await response.json()).error]).toEqual([status, expect.stringContaining(message)]);
  }
  expect(await job.json('/api/energy')).toMatchObject({ periods: [], plugs: [], first: null });
});

test('questions wait in a bounded queue, and those whose clients leave are stopped or never begun', async () => {
  const begun = [];
  const ask = (_, question, signal) => {
    begun.push(question);
    return question > 0
      ? Promise.resolve(question)
      : new Promise((__, reject) => signal.addEventListener('abort', reject));
  };
  const queue = new QuestionQueue({ ask });
  const replies = Array.from({ length: 33 }, () => ({ raw: new EventEmitter(), header: () => {} }));
  const answers = Promise.allSettled(replies.slice(0, 32).map((reply, i) => queue.ask('energy', i, reply)));
  expect(() => queue.ask('energy', 32, replies[32])).toThrow('ask again');
  await expect.poll(() => begun).toEqual([0]);
  for (const { raw } of replies.slice(0, 31)) raw.emit('close');
  await answers;
  expect(begun).toEqual([0, 31]);
});

test('of a flood of plugs that come and go, the one that stays keeps its energy', async () => {
  const rows = every(60, START, START + 50 * 60, (time, minute) => [
    [time, 'stays', 600],
    ...Array.from({ length: 1000 }, (_, i) => [time + (i % 2), `p${minute}-${i >> 1}`, 3600]),
  ]).sort((a, b) => a[0] - b[0]);
  const job = await serving({ from: fileOf(rows), interval: '1m', window: '1m', maxPlugs: 100_000 });
  expect((await job.json('/api/status')).plugs).toBeLessThan(3000);
  const { plugs, plug_count, total } = await job.json('/api/energy', { limit: 2 });
  expect([plug_count, plugs[0].kwh, plugs[1].kwh, total.kwh]).toEqual([25_501, 0.5, 0.001, 26]);
  expect(await job.metric('energy_kwh_total')).toBeCloseTo(26, 6);
  const last = await job.loads('p50-499', { from: START, to: START + 3600, points: 60 });
  expect(last.max.flatMap((watts, minute) => (watts === null ? [] : minute))).toEqual([50]);
});

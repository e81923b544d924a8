import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { createJob } from '../../dist/job.js';
import { fed, row, until } from '../server/served.js';
import { run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { realHome } from '../support/real-data.js';
import { T0, textOf } from '../support/rows.js';
import { plainLearned } from './plain-learned.js';

vi.setConfig({ testTimeout: 60_000 });

const HOUR = 3600;
const START = 16_000 * 24 * HOUR;
const END = START + 42 * HOUR;

/** A fridge, a noisy plug with gaps, and in another house one that joins late. */
function generate() {
  const noise = fc.sample(fc.noBias(fc.nat(999)), 4001);
  const rows = [];
  for (let time = START + 7, i = 0; time < END; time += 70, i++) {
    const [hour, chance] = [(time - START) / HOUR, noise[i % noise.length]];
    if (hour > 20 && hour < 22) continue;
    rows.push({ time, house: 1, plug: 1, milliwatts: time % 2900 < 1100 ? 90_000 + 9 * chance : 0 });
    if (i % 37 > 9) rows.push({ time, house: 1, plug: 2, milliwatts: chance > 950 ? 2e6 : 8000 + 11 * chance });
    if (hour > 30) rows.push({ time, house: 2, plug: 1, milliwatts: hour % 3 < 1 ? 40_000 + chance : 1500 });
  }
  return [...rows, { ...rows[0], time: END - 1 }];
}

const ROWS = generate();

/** Each run goes on from the one before, up to its own `end`. Gives the rows of all, as `plainLearned` does. */
async function forecastsOf(runs, settings = {}) {
  const forecasts = new Map();
  const checkpoint = runs.length > 1 ? join(tempFolder(), 'state') : undefined;
  for (const { end = END, forecastModel = 'learned' } of runs) {
    const stop = new AbortController();
    const source = {
      name: 'rows',
      resumable: true,
      async run(output) {
        for (let at = output.position ?? 0; at < ROWS.length && !output.signal.aborted; at += 20) {
          const rows = ROWS.slice(at, at + 20).map(({ milliwatts, ...rest }) => ({
            ...rest,
            watts: milliwatts / 1000,
          }));
          await output.push(rows, at + 20);
          if (end < END && rows.at(-1).time >= end) stop.abort();
          await nextTurn();
        }
      },
    };
    const common = { slice: '5m', forecastDays: 1, interval: '10m', window: '1h' };
    const job = await createJob({ ...common, ...settings, from: [source], forecastModel, checkpoint });
    job.onForecasts((rows) => {
      for (const { time, house, plug, watts } of rows) {
        forecasts.set(`${time},${house},${plug ?? ''}`, Math.round(watts * 1000));
      }
    });
    await job.run(stop.signal);
    expect(Math.abs(Number.parseInt([...forecasts.keys()].at(-1), 10) - end)).toBeLessThan(HOUR / 2);
  }
  return forecasts;
}

function expectSame(found, expected) {
  expect([...expected].find(([key, milliwatts]) => found.get(key) !== milliwatts)).toBeUndefined();
  expect(found.size).toBe(expected.size);
}

const PLAIN = plainLearned(ROWS, 300, 1, END);

test.each(['48s', '1h'])('learned forecasts equal the plain version with batches of %s', async (interval) => {
  expectSame(await forecastsOf([{}], { interval }), PLAIN);
});

test('so they do with more cases than a search reads', async () => {
  expectSame(await forecastsOf([{}], { slice: '1m', forecastDays: 30 }), plainLearned(ROWS, 60, 30, END));
});

test('so they do when the job is stopped in mid-slice, also after old slices have left', async () => {
  const runs = [3.1, 27.3, 35.7].map((hours) => ({ end: START + hours * HOUR }));
  expectSame(await forecastsOf([...runs, {}], { interval: '48s' }), PLAIN);
});

test("a checkpoint's model can be changed: the formula goes on as ever, and the learned one has a past at once", async () => {
  const change = START + 36 * HOUR;
  const formula = await forecastsOf([{ forecastModel: 'debs' }]);
  expect([...formula.keys()].sort()).toEqual([...PLAIN.keys()].sort());
  const between = (forecasts, from, to, name = '') =>
    [...forecasts].filter(([key]) => key > `${change + from}` && key < `${change + to}` && key.endsWith(name));

  const back = await forecastsOf([{ end: change }, { forecastModel: 'debs' }]);
  expect(between(back, HOUR, 9 * HOUR)).toEqual(between(formula, HOUR, 9 * HOUR));

  // In these 15 slices, a model that began anew would have next to no cases of the fridge at work.
  const on = await forecastsOf([{ end: change, forecastModel: 'debs' }, {}]);
  const offPlain = (forecasts) =>
    between(forecasts, HOUR / 2, 1.25 * HOUR, ',1,1').reduce(
      (sum, [key, own]) => sum + Math.abs(own - PLAIN.get(key)),
      0,
    );
  expect(offPlain(on)).toBeLessThan(0.5 * offPlain(formula));
});

test('the error line names the model, and is the same when nobody reads the rows', async () => {
  const lines = ROWS.map((r, i) => `${i},${r.time},${r.milliwatts / 1000},1,${r.plug},0,${r.house}`);
  const args = ['analyze', tempFile(textOf(lines)), '--interval', '1h', '--report'];
  const [debs, learned, unread] = await Promise.all(
    [
      ['forecast'],
      ['forecast', '--forecast-model', 'learned'],
      ['outliers,forecast', '--forecast-model', 'learned'],
    ].map(async (flags) => /^mean error .*/m.exec((await run([...args, ...flags])).stderr)[0]),
  );
  const [, houses, plugs] = /houses (\S+) W.*plugs (\S+) W/.exec(debs);
  const baselines = (line) => line.match(/\(same as now.*?\)/g);
  expect(learned).toContain(`scored); model learned (debs ${houses} W for houses, ${plugs} W for plugs)`);
  expect(baselines(learned)).toEqual(baselines(debs));
  expect(unread).toBe(learned);
});

test("the API gives one plug's forecasts and recent errors", async () => {
  const flags = ['--report', 'outliers,forecast', '--forecast-model', 'learned', '--slice', '30s', '--interval', '30s'];
  const { feed, json, get } = await fed(flags);
  const first = 30 - (T0 % 30);
  feed.write(
    [10, 20, 40, 80, 160, 1].map((watts, i) => row(first + 30 * i, 3, watts, 7) + row(first + 30 * i, 3)).join(''),
  );
  const path = '/api/forecasts/3?household=0&plug=07';
  await until(async () => (await json(path)).slices?.[0].time).toBe(T0 + first + 150);
  const { model, slices } = await json(path);
  expect(model).toBe('learned');
  expect(slices[0]).toMatchObject({
    watts: 160,
    plugs: [{ household: 0, plug: 7, watts: 160 }],
    history: { actual: [10, 20, 40, 80, 160, null, null], forecast: [null, null, 10, 20, 40, 80, 160] },
    recent_error: { count: 3, forecast: 70, same_as_now: 70 },
    error: { plugs: { count: 6, forecast: 35, same_as_now: 35, formula: 35 } },
  });
  expect((await get('/api/forecasts/3?household=0&plug=8')).status).toBe(404);
  expect((await get('/api/forecasts/3?plug=7')).status).toBe(400);
});

const REAL = realHome('tracebase-feb2012-10s');

test.skipIf(!existsSync(REAL))(
  'on days of real appliances, it has under 0.8 of the error of either baseline',
  async () => {
    const lines = gunzipSync(readFileSync(REAL)).toString().split('\n', 100_000);
    const flags = ['--interval', '1h', '--report', 'outliers,forecast', '--forecast-model', 'learned'];
    const { stderr } = await run(['analyze', tempFile(textOf(lines)), ...flags]);
    const [, learned, sameAsNow, formula] = /plugs (\S+) W \(same as now (\S+) W.* (\S+) W for plugs/
      .exec(stderr)
      .map(Number);
    expect(learned / Math.min(sameAsNow, formula)).toBeLessThan(0.8);
  },
);

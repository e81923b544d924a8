import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createJob } from '../../dist/job.js';
import { run } from '../support/cli.js';
import { duckEnergy } from '../support/energy-oracle.js';
import { tempFile } from '../support/files.js';
import { hasRealData, realHome } from '../support/real-data.js';
import { every, fileOf, history, newArchive, second, serving, store, TARIFF } from './home.js';

const heater = (from, to) => fileOf(every(7000, second(from), second(to), (time) => [[time, 'heater', 1000]]));

/** `history`, a job with an archive and a job without must give the same rows, to the last digit. */
async function everywhere(file, { period = 'day', interval = '1d', resample, maxGap, ...billing }) {
  const [archive, job] = [newArchive(), { from: file, interval, window: interval, resample, maxGap, ...billing }];
  const [archived, inMemory] = [await serving({ ...job, archive }), await serving(job)];
  const rows = await history(archive, { energy: period, ...billing });
  expect(await inMemory.rows({ period })).toEqual(rows);
  expect(await archived.rows({ period })).toEqual(rows);
  return { rows, archive, archived, inMemory };
}

async function expectDuckDb(rows, file, options) {
  const near = (value) => (value === null ? null : expect.closeTo(value, 5));
  const expected = await duckEnergy(file, options);
  expect(rows).toEqual(
    expected.map(({ period, plug, kwh, cost }) => ({ period, plug, kwh: near(kwh), cost: near(cost) })),
  );
}

describe('a load of 1 kW', () => {
  test.each([
    ['Europe/Berlin', '2025-03-30', 23, 7],
    ['Europe/Berlin', '2025-10-26', 25, 9],
    ['Australia/Lord_Howe', '2025-04-06', 24.5, 8.5],
    ['America/Santiago', '2025-09-07', 23, 7],
    ['America/Havana', '2025-11-02', 25, 9],
    ['Asia/Kathmandu', '2025-06-01', 24, 8],
    ['+05:20', '2025-06-01', 24, 8],
  ])('in %s uses on %s %d kWh, %d of them at night', async (timezone, day, hours, night) => {
    const noon = second(`${day}T12:00Z`);
    const file = fileOf(every(7000, noon - 120_000, noon + 120_000, (time) => [[time, 'heater', 1000]]));
    const { rows, archive, inMemory } = await everywhere(file, { timezone, tariff: TARIFF });
    const cost = expect.closeTo(night * 0.21 + (hours - night) * 0.32, 6);
    expect(rows).toContainEqual({ period: day, plug: 'heater', kwh: hours, cost });
    const next = new Date(1000 * noon + 86_400_000).toISOString().slice(0, 10);
    const alone = await history(archive, { energy: 'day', timezone, tariff: TARIFF, from: day, to: next });
    expect(alone).toEqual(rows.filter(({ period }) => period === day));
    const { periods, total } = await inMemory.json('/api/energy', { last: day, count: 1 });
    expect([periods.length, (periods[0].end - periods[0].start) / 3600, total.observed]).toEqual([1, hours, 1]);
  });

  test('is priced in the zone of the job, whatever zone its days are asked in', async () => {
    const job = await serving({
      from: heater('2025-06-01T00:00Z', '2025-06-01T04:00Z'),
      timezone: 'Asia/Tokyo',
      tariff: TARIFF,
    });
    const { total, tariff } = await job.json('/api/energy', { timezone: 'UTC' });
    expect([tariff.timezone, total.cost]).toEqual(['Asia/Tokyo', expect.closeTo(total.kwh * 0.32, 5)]);
  });
});

test('any readings, zone and tariff give what DuckDB does, and add up to --stats', async () => {
  const clock = fc
    .integer({ min: 0, max: 1439 })
    .map((minute) => new Date(minute * 60_000).toISOString().slice(11, 16));
  const reading = fc.tuple(
    fc.oneof(fc.nat(900), fc.nat(30_000)),
    fc.constantFrom('a', 'b', 'c'),
    fc.integer({ min: -500, max: 3000 }),
  );
  const zones = fc.constantFrom('UTC', 'Europe/Berlin', 'Pacific/Chatham', 'America/St_Johns');
  await fc.assert(
    fc.asyncProperty(
      fc.array(reading, { minLength: 20, maxLength: 40 }),
      zones,
      fc.uniqueArray(clock, { minLength: 2, maxLength: 2 }),
      fc.constantFrom('day', 'month'),
      async (steps, timezone, [from, to], period) => {
        let time = second('2025-03-29T20:00Z');
        const file = fileOf(
          steps.map(([step, plug, watts]) => {
            time += step + 1;
            return [time, plug, watts];
          }),
        );
        const options = { timezone, period, tariff: { price: 0.3, periods: [{ from, to, price: 0.07 }] } };
        const { rows, archive } = await everywhere(file, options);
        await expectDuckDb(rows, file, options);
        for (const { plug, kwh } of await history(archive, { stats: true }))
          expect(rows.reduce((sum, row) => sum + (row.plug === plug ? row.kwh : 0), 0)).toBeCloseTo(kwh, 4);
      },
    ),
    { numRuns: 3, endOnFailure: true },
  );
});

test.skipIf(!hasRealData)('a real home has the energy that DuckDB finds, in the API and in the metrics', async () => {
  const [file, options] = [realHome('tracebase-feb2012-10s'), { timezone: 'Europe/Berlin', tariff: TARIFF }];
  const { rows, inMemory } = await everywhere(file, { ...options, interval: '6h' });
  expect(rows).toHaveLength(48);
  await expectDuckDb(rows, file, options);
  const { total } = await inMemory.json('/api/energy');
  expect(await inMemory.metric('energy_kwh_total')).toBeCloseTo(total.kwh, 5);
  expect(await inMemory.metric('energy_cost_total')).toBeCloseTo(total.cost, 5);
});

test('a held load counts until it is unavailable, and is split at midnight', async () => {
  const file = tempFile(
    `entity_id,state,last_changed
sensor.heater_power,1000,2025-03-01T18:00:00Z
sensor.heater_power,unavailable,2025-03-02T03:00:00Z
sensor.heater_power,500,2025-03-02T10:00:00Z
sensor.heater_power,0,2025-03-02T12:00:00Z
`,
  );
  const { rows, archive, archived, inMemory } = await everywhere(file, { resample: '10m' });
  expect(rows.map(({ kwh, cost }) => [kwh, cost])).toEqual([
    [6, null],
    [4, null],
  ]);
  const part = await history(archive, { energy: 'day', from: '2025-03-02T01:00', to: '2025-03-02T11:00' });
  expect(part.map(({ kwh }) => kwh)).toEqual([2.5]);
  for (const job of [archived, inMemory]) {
    const from = second('2025-03-02T02:00Z');
    const { mean } = await job.loads('sensor.heater_power', { from, to: from + 9 * 3600, points: 120 });
    expect(mean).toEqual([...Array(12).fill(1000), ...Array(84).fill(null), ...Array(12).fill(500)]);
  }
});

test('what is produced is taken off the kWh, and has counters of its own', async () => {
  const start = second('2025-06-01T10:00Z');
  const file = fileOf([
    [start, 'solar', -600],
    [start + 7200, 'solar', 100],
    [start + 10_800, 'solar', 0],
  ]);
  const { rows, inMemory } = await everywhere(file, { tariff: { price: 0.5 } });
  expect(rows).toEqual([{ period: '2025-06-01', plug: 'solar', kwh: -1.1, cost: -0.55 }]);
  const names = ['energy_kwh_total', 'energy_cost_total', 'produced_kwh_total', 'produced_credit_total'];
  expect(await Promise.all(names.map(inMemory.metric))).toEqual([0.1, 0.05, 1.2, 0.6]);
});

test("the command takes the tariff and the zone from a job's config file, and nothing else", async () => {
  const archive = newArchive();
  await store(heater('2025-01-30T12:00Z', '2025-02-02T12:00Z'), archive);
  const config = tempFile(
    JSON.stringify({ tariff: TARIFF, timezone: 'Europe/Berlin', format: 'ndjson', max_gap: '1m', from: ['x.csv'] }),
    'home.json',
  );
  const { stdout } = await run([
    'history',
    archive,
    '--energy',
    'month',
    '--config',
    config,
    '--to',
    '2025-02-01T01:00',
  ]);
  expect(stdout).toBe(
    'period,house,household,plug,kwh,cost\n2025-01,home,main,heater,35,10.1\n2025-02,home,main,heater,1,0.21\n',
  );
});

test.each([
  [0.3, 'tariff: must be like { currency: EUR, price: 0.32 }'],
  [{ price: '0,32' }, 'tariff > price: must be the price of a kWh'],
  [
    { price: 1, periods: [{ from: '25:00', to: '06:00', price: 1 }] },
    'periods > 0 > from: must be a local time of day',
  ],
  [{ price: 1, periods: [{ from: '06:00', to: '6:00', price: 1 }] }, '"from" and "to" must differ'],
  [
    { ...TARIFF, periods: [...TARIFF.periods, { from: '05:00', to: '07:00', price: 1 }] },
    'periods > 1: overlaps the period from 22:00 to 06:00',
  ],
])('a wrong tariff is refused: %j', async (tariff, message) => {
  await expect(createJob({ from: 'data/sample.csv', tariff })).rejects.toThrow(message);
});

import { expect, test } from 'vitest';
import { served, until } from '../server/served.js';
import { flags, outcomes, run } from '../support/cli.js';
import { HEADER } from '../support/oracle.js';
import { linesOf } from '../support/rows.js';

test('demo gives each house a result in each live second, and none for the past', async () => {
  const before = Math.floor(Date.now() / 1000);
  const { status, stdout, stderr } = await run([
    'demo',
    '--no-past',
    ...flags({ http: 0, houses: 2, window: '1m', duration: '2s' }),
  ]);
  expect(status, stderr).toBe(0);
  const [header, ...rows] = linesOf(stdout);
  const first = Number(rows[0].split(',')[1]);
  expect(header).toBe(HEADER);
  expect(first).toBeGreaterThanOrEqual(before);
  expect(rows.map((row) => row.split(',').slice(1, 4).join())).toEqual(
    [0, 1, 2].flatMap((second) => [0, 1].map((house) => `${first + second},median,${house}`)),
  );
  expect(outcomes(stderr).accepted).toBeGreaterThan(0);
});

test('demo opens with built-in alerts and a learned forecast, and says that its faults are injected', async () => {
  const demo = await served(['demo', '--houses', 2, '--interval', '30s']);
  await until(async () => (await demo.json('/api/results')).length).toBe(2);
  const openKinds = async () => (await demo.json('/api/alerts')).open.map(({ kind }) => kind);
  await until(openKinds).toEqual(expect.arrayContaining(['busy', 'dropped', 'high', 'stopped']));
  const { closed } = await demo.json('/api/alerts');
  expect(closed.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['long', 'silent']));
  expect((await demo.json('/api/status')).note).toContain('injected');
  const { model, slices } = await demo.json('/api/forecasts/0');
  expect(model).toBe('learned');
  expect(slices[0].error.plugs.forecast).toBeLessThan(slices[0].error.plugs.same_as_now);
});

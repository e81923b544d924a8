import { expect, test } from 'vitest';
import { flags, outcomes, run } from '../support/cli.js';
import { HEADER } from '../support/oracle.js';
import { linesOf } from '../support/rows.js';

test('demo gives each house a result in each live second, and none for the past', async () => {
  const before = Math.floor(Date.now() / 1000);
  const { status, stdout, stderr } = await run([
    'demo',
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

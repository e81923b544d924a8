import { expect, test } from 'vitest';
import { launch, ROOT } from '../support/cli.js';
import { tempFile } from '../support/files.js';

const T = 1377986400;
/** By house and plug. Each plug gives each of its loads once. */
const LOADS = {
  1: [
    // Its mean is 110.8 W, but without its ends, 10 W.
    [8, 10, 10, 10, 10, 10, 10, 10, 10, 1020],
    [40, 40, 40, 40, 40, 40, 40, 40, 40, 40],
  ],
  2: [[50, 50, 50, 50, 50, 50, 50, 50, 50, 50]],
};
// Of the 30 loads, those from the 4th to the 27th: 6 of 10 W, 10 of 40 W and 8 of 50 W.
const THRESHOLD = 35.8333;

function example(...args) {
  const lines = Object.entries(LOADS).flatMap(([house, plugs]) =>
    plugs.flatMap((loads, plug) => loads.map((load, i) => `0,${T + i},${load},1,${plug},0,${house}\n`)),
  );
  return launch(process.execPath, ['examples/own-model.js', tempFile(lines.join('')), ...args], { cwd: ROOT });
}

test("the example's model follows the built-in ones in the results, and nothing else is printed", async () => {
  const { status, stdout, stderr } = await example().exited;
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.trimEnd().split('\n')).toEqual([
    'mean: house 1 has 1 of 2 plugs above 66.9333 W',
    'mean: house 2 has 0 of 1 plugs above 66.9333 W',
    'median: house 1 has 0 of 2 plugs above 40 W',
    'median: house 2 has 1 of 1 plugs above 40 W',
    'p90: house 1 has 0 of 2 plugs above 50 W',
    'p90: house 2 has 0 of 1 plugs above 50 W',
    `trimmed-mean: house 1 has 1 of 2 plugs above ${THRESHOLD} W`,
    `trimmed-mean: house 2 has 1 of 1 plugs above ${THRESHOLD} W`,
  ]);
});

test('with a port, it is in /api/results and /metrics until Ctrl-C', async () => {
  const job = example(0);
  const [, url] = await job.waitFor(/dashboard: (\S+)\s/);
  await job.waitFor(/trimmed-mean: house 2/, 'stdout');

  const rows = await (await fetch(new URL('api/results?model=trimmed-mean', url))).json();
  const shared = { window_start: T - 590, window_end: T + 10, model: 'trimmed-mean', threshold: THRESHOLD };
  expect(rows).toEqual([
    { ...shared, house: 1, plugs: 2, outliers: 1, percent: 50 },
    { ...shared, house: 2, plugs: 1, outliers: 1, percent: 100 },
  ]);

  const metrics = await (await fetch(new URL('metrics', url))).text();
  expect(metrics).toContain('plugwatch_outlier_ratio{model="trimmed-mean",window="10m",house="1"} 0.5\n');
  expect(metrics).toContain(`plugwatch_threshold_watts{model="trimmed-mean",window="10m"} ${THRESHOLD}\n`);
  expect((await job.kill('SIGINT')).status).toBe(0);
});

import { afterAll, beforeAll, expect, test } from 'vitest';
import { MAX_PLUGS } from '../../src/readings/limits.js';
import { outcomes } from '../support/cli.js';
import { newCluster, succeeded } from '../support/cluster.js';
import { tempFile } from '../support/files.js';
import { startKafka } from '../support/kafka.js';
import { linesOf, load, T0, textOf } from '../support/rows.js';

let kafka: Awaited<ReturnType<typeof startKafka>>;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

test('a cluster takes more plugs than one process can', async () => {
  const [houses, plugs] = [1100, 1000];
  expect(houses * plugs).toBeGreaterThan(MAX_PLUGS);
  // Most plugs draw 1 W, which is then the median. A house has as many that draw more as its number ends in.
  const outliersOf = (house) => house % 100;
  const house = (number) =>
    textOf(Array.from({ length: plugs }, (_, plug) => load(0, plug < outliersOf(number) ? 5 : 1, plug, number)));
  const cluster = await newCluster(kafka, {}, 2);
  await cluster.send(tempFile(Array.from({ length: houses }, (_, number) => house(number)).join('')));
  succeeded(await cluster.worker(['--exit-on-end', '--session-timeout', '30s']).exited);
  const { stdout, stderr } = succeeded(await cluster.combiner().exited);
  const row = (_, number) =>
    [
      T0 - 3599,
      T0 + 1,
      'median',
      number,
      plugs,
      outliersOf(number),
      (outliersOf(number) / 10).toFixed(2),
      '1.0000',
    ].join();
  expect(linesOf(stdout).slice(1)).toEqual(Array.from({ length: houses }, row));
  expect(outcomes(stderr)).toEqual({ accepted: houses * plugs });
}, 180_000);

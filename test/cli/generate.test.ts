import { expect, test } from 'vitest';
import { flags, outcomes, run, start } from '../support/cli.js';
import { oracle } from '../support/oracle.js';
import { linesOf } from '../support/rows.js';

const generate = async (options) =>
  (await run(['generate', ...flags({ duration: '20s', houses: 3, ...options })])).stdout;

test('generate gives the same rows for the same seed, and others for another', async () => {
  const text = await generate({ seed: 1 });
  expect(await generate({ seed: 1 })).toBe(text);
  expect(await generate({ seed: 2 })).not.toBe(text);
});

test('generate keeps to --duration and --houses, and analyze reads it as brute force does', async () => {
  const input = await generate();
  const distinct = (column) => new Set(linesOf(input).map((line) => line.split(',')[column])).size;
  expect({ seconds: distinct(1), houses: distinct(6) }).toEqual({ seconds: 20, houses: 3 });

  const options = { model: 'all', window: '6s,1h', interval: '2s' };
  const { stdout, stderr } = await run(['analyze', '-', '--strict', ...flags(options)], { input });
  expect({ csv: stdout, counts: outcomes(stderr) }).toEqual(oracle(linesOf(input), options));
});

test('generate ends quietly when its pipe is closed', async () => {
  const generator = start(['generate', '--duration', '365d']);
  await generator.waitFor(/\n/, 'stdout');
  generator.child.stdout.destroy();
  expect(await generator.exited).toMatchObject({ status: 0, stderr: '' });
});

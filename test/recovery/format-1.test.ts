import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { flags, outcomes, run } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { linesOf } from '../support/rows.js';

const OPTIONS = { model: 'all', window: '6s,20s', interval: '2s', emit: 'changes' };

test('a format-1 checkpoint opens, and its job finishes with the right results', async () => {
  const folder = tempFolder();
  cpSync(join(import.meta.dirname, '../fixtures/format-1'), folder, { recursive: true });
  const [readings, checkpoint, out] = ['readings.csv', 'checkpoint', 'results.csv'].map((name) => join(folder, name));
  const { status, stderr } = await run(['analyze', readings, ...flags({ ...OPTIONS, checkpoint, out })]);
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/^resuming from .* after [1-9]\d* rows$/m);
  const { csv, counts } = oracle(linesOf(readFileSync(readings, 'utf8')), OPTIONS);
  expect(readFileSync(out, 'utf8')).toBe(csv);
  expect(outcomes(stderr)).toEqual(counts);
});

test('plugs that a format-1 checkpoint spells in another Unicode form go on as the same plugs', async () => {
  const folder = tempFolder();
  cpSync(join(import.meta.dirname, '../fixtures/names-1'), folder, { recursive: true });
  const job = ['analyze', join(folder, 'readings.csv'), '--interval', '10s'];
  const resumed = await run([...job, '--checkpoint', join(folder, 'checkpoint')]);
  expect(resumed.stderr).toMatch(/^resuming from .* after 20 rows$/m);
  expect(linesOf(resumed.stdout).slice(-10)).toEqual(linesOf((await run(job)).stdout).slice(-10));
});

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

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';
import { analyzed, received } from './series.js';

const FIXTURE = join(import.meta.dirname, '../fixtures/resampled-1');
const FILE = join(FIXTURE, 'history.csv');
const JOB = { interval: '1s', window: '1m', model: 'mean' };

test.each([
  ['analyze', (settings) => analyzed(FILE, settings)],
  ['receive', (settings) => received(FILE, {}, settings)],
])('a format-1 checkpoint of %s finishes the grid that it began', async (name, run) => {
  const checkpoint = join(tempFolder(), 'state');
  cpSync(join(FIXTURE, name), checkpoint, { recursive: true });
  const { results, notices } = await run({ ...JOB, checkpoint });
  const whole = (await analyzed(FILE, { ...JOB, maxGap: '4h' })).results;
  expect(notices.join('\n')).toMatch(/resuming from/);
  expect(results.length).toBeGreaterThan(1000);
  expect(results.length).toBeLessThan(whole.length - 1000);
  expect(results).toEqual(whole.slice(-results.length));
});

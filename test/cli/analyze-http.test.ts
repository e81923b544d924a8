import { expect, test } from 'vitest';
import { run, start } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { serve } from '../support/sockets.js';

const SAMPLE = 'data/sample.csv';

async function shown(args, options) {
  const job = start(['analyze', SAMPLE, '--http', 0, ...args], options);
  const [, url] = await job.waitFor(/the whole recording is at (\S+) until/);
  return { job, get: async (path) => (await fetch(url + path)).json() };
}

test('--http serves every report until Ctrl-C, and a pipe gets the same rows as without it', async () => {
  const { job, get } = await shown([]);
  expect(await get('api/status')).toMatchObject({ state: 'ended', interval_seconds: 1, only_house: null });
  expect([(await get('api/alerts')).enabled, (await get('api/forecasts/0')).enabled]).toEqual([true, true]);
  expect(await job.kill()).toMatchObject({ status: 0, stdout: (await run(['analyze', SAMPLE])).stdout });
});

test.each([
  [[], 60],
  [['--window', '30s'], 10],
  [['--interval', '2s'], 2],
])('where no result rows are written, %j gives batches of %i s', async (flags, seconds) => {
  const { get } = await shown(['--report', 'alerts', ...flags]);
  expect((await get('api/status')).interval_seconds).toBe(seconds);
  expect((await get('api/forecasts/0')).enabled).toBe(false);
});

test("a config file's http is not for analyze", async () => {
  const { status, stderr } = await run(['analyze', SAMPLE, '--config', tempFile('http: 0', 'home.yaml')]);
  expect([status, stderr]).toEqual([0, expect.not.stringContaining('dashboard')]);
});

test('a port that is taken is an error', async () => {
  const { port } = await serve(() => {});
  const { status, stderr } = await run(['analyze', SAMPLE, '--http', port]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('--http')]);
});

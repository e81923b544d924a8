import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { T0, telegrafMetrics } from '../support/rows.js';
import { fed, row, served, until } from './served.js';

async function ingesting(args = []) {
  const server = await served(['receive', '--ingest', ...args]);
  await until(async () => (await server.get('/readyz')).status).toBe(200);
  return server;
}

async function post({ url }, body) {
  const response = await fetch(`${url}/api/readings`, { method: 'POST', body });
  return { status: response.status, retry: response.headers.get('retry-after'), ...(await response.json()) };
}

test('is off unless asked for', async () => {
  expect(await post(await fed(), row(0, 1))).toMatchObject({ status: 404, error: expect.stringContaining('--ingest') });
});

test('rows that were answered for survive kill -9, and give the results of the same file', async () => {
  const folder = tempFolder();
  const args = ['--checkpoint', join(folder, 'state'), '--out', join(folder, 'out.csv'), '--idle-timeout', '1h'];
  const parts = [row(1, 1, 20) + row(0, 1, 5, 1), row(1, 2, 30), row(2, 2, 7, 1) + row(3, 1, 9)];
  for (const part of parts) {
    const server = await ingesting(args);
    expect(await post(server, part)).toMatchObject({ status: 200, queued: part.split('\n').length - 1 });
    await server.kill('SIGKILL');
  }
  const last = await ingesting(args);
  await post(last, row(4, 1));
  await last.kill();
  const whole = await run(['analyze', '-', '--lateness', '5s'], { input: parts.join('') });
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe(whole.stdout);
});

test("takes a batch of Telegraf's metrics", async () => {
  const server = await ingesting(['--idle-timeout', '200ms']);
  expect(await post(server, JSON.stringify({ metrics: telegrafMetrics() }))).toMatchObject({ status: 200, queued: 2 });
  await until(() => server.json('/api/results')).toMatchObject([
    { house: 'North', outliers: 1, threshold: 50 },
    { house: 'South', outliers: 0, threshold: 50 },
  ]);
});

test('unpacks gzip, within the limit on a body', async () => {
  const server = await ingesting();
  const packed = gzipSync(row(0, 1) + row(1, 1));
  expect(await post(server, packed)).toMatchObject({ status: 200, queued: 2 });
  expect(await post(server, packed.subarray(0, -9))).toMatchObject({
    status: 400,
    error: expect.stringContaining('gzip'),
  });
  expect(await post(server, gzipSync(Buffer.alloc(5 << 20, 10)))).toMatchObject({
    status: 413,
    error: expect.stringContaining('in parts'),
  });
});

test('accounts for every row, and refuses what it cannot use', async () => {
  const server = await ingesting();
  await post(server, row(0, 1) + row(5, 1));
  const work = `1,${T0},3,0,0,0,1\n`;
  const ahead = `1,${Math.floor(Date.now() / 1000) + 86_400},3,1,5,0,1\n`;
  expect(await post(server, `${row(6, 1)}${row(1, 1)}${work}1,${T0},oops,1,0,0,1\n${ahead}`)).toMatchObject({
    ...{ status: 200, rows: 5, queued: 1, late: 1, work: 1, invalid: 1, future: 1 },
    problems: [{ line: 4, cause: expect.stringContaining('oops') }],
  });
  const before = (await server.json('/api/status')).rows;
  expect((await post(server, '')).status).toBe(400);
  expect((await post(server, 'nothing useful')).status).toBe(400);
  expect(await post(server, row(7, 1).repeat(200_000))).toMatchObject({
    status: 413,
    error: expect.stringContaining('parts'),
  });
  expect((await server.json('/api/status')).rows).toEqual(before);
});

test('stamps JSON without a time on arrival', async () => {
  const server = await ingesting(['--idle-timeout', '1s']);
  const began = Date.now() / 1000;
  const body = JSON.stringify(
    [
      { device: 'kettle', watts: 2010.5 },
      { device: 'lamp', watts: 9 },
    ],
    undefined,
    2,
  );
  expect(await post(server, body)).toMatchObject({ status: 200, queued: 2 });
  await until(() => server.json('/api/results')).toMatchObject([
    { house: 'home', plugs: 2, outliers: 1, threshold: 1009.75 },
  ]);
  expect((await server.json('/api/results'))[0].window_end).toBeGreaterThan(began);
});

test('answers 429 while the job has no room, and takes rows again when it has', async () => {
  const server = await fed(['--ingest', '--idle-timeout', '1h']);
  // The socket says nothing, so no batch closes and the posted rows pile up.
  const bulk = (second) => row(second, 1).repeat(130_000);
  for (const second of [0, 1]) expect((await post(server, bulk(second))).status).toBe(200);
  expect(await post(server, row(2, 1))).toMatchObject({ status: 429, retry: '1' });
  server.feed.write([0, 1, 2, 3].map((plug) => row(2, 2, 10, plug)).join(''));
  await until(async () => (await post(server, row(2, 1))).status).toBe(200);
});

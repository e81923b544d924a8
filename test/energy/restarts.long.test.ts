import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Grid } from '../../src/energy/day-cells.js';
import { KeptDays } from '../../src/energy/memory/kept-days.js';
import { SpanLog } from '../../src/energy/memory/span-log.js';
import { ArchiveFolder } from '../../src/history/folder.js';
import { scan } from '../../src/history/scan.js';
import { Snapshot } from '../../src/history/snapshot.js';
import { until } from '../server/served.js';
import { run, start } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { clientOf, csvOf, every, fileOf, history, newArchive, second, serving, store } from './home.js';

const START = second('2025-05-01T22:00Z');
const DAY_MS = 86_400_000;
const rowsOf = (from, to) =>
  every(60, START + 60 * from, START + 60 * to, (time) => [
    [time, 'fridge', time % 97],
    ...(time >= START + 9000 ? [[time, 'lamp', 40]] : []),
  ]);

async function receiver(flags) {
  const program = start(['receive', '--ingest', '--http', 0, '--interval', '1m', '--out', '/dev/null', ...flags]);
  const client = clientOf((await program.waitFor(/dashboard: (\S+)\/\n/))[1]);
  await until(async () => (await client.get('/readyz')).status).toBe(200);
  /** The last minute's batch stays open. */
  const post = async (from, to) => {
    expect((await fetch(`${client.url}/api/readings`, { method: 'POST', body: csvOf(rowsOf(from, to)) })).ok).toBe(
      true,
    );
    await until(async () => (await client.json('/api/batches')).at(-1)?.time).toBe(START + 60 * to);
  };
  const kill = async () => {
    program.child.kill('SIGKILL');
    await program.exited;
  };
  return { ...client, post, kill };
}

test('with a checkpoint and no archive, days, charts and counters outlive kill -9', async () => {
  const flags = ['--checkpoint', tempFolder()];
  let job = await receiver(flags);
  for (const [from, to] of [
    [0, 100],
    [101, 140],
    [141, 155],
    [156, 160],
  ])
    await job.post(from, to);
  await job.kill();
  job = await receiver(flags);
  await job.post(161, 200);
  await job.post(201, 203);
  await job.kill();
  job = await receiver(flags);
  await job.post(204, 240);
  const unbroken = await serving({ from: fileOf(rowsOf(0, 239)) });
  expect(await job.rows()).toEqual(await unbroken.rows());
  expect(await job.metric('energy_kwh_total')).toBeCloseTo(await unbroken.metric('energy_kwh_total'), 9);
  const times = { from: START, to: START + 4 * 3600 };
  expect((await job.loads('fridge', { ...times, points: 16 })).max).toEqual(
    (await unbroken.loads('fridge', { ...times, points: 16 })).max,
  );
  const zoomed = await job.loads('fridge', { ...times, points: 240 });
  expect([zoomed.coarse_until, zoomed.mean.indexOf(null)]).toEqual([START + 210 * 60, 239]);
});

test('rows that wait in the spool count once: while the job runs, after kill -9, and as they become files', async () => {
  const [archive, whole] = [newArchive(), newArchive()];
  await store(fileOf(rowsOf(0, 159)), whole);
  const expected = await history(whole, { energy: 'day' });
  const job = await receiver(['--archive', archive]);
  await job.post(0, 150);
  expect(await job.rows()).not.toEqual(expected);
  await job.post(151, 160);
  expect(await job.rows()).toEqual(expected);
  expect((await run(['history', archive])).stdout).toBe((await run(['history', whole])).stdout);
  await job.kill();
  expect(await history(archive, { energy: 'day' })).toEqual(expected);

  const [spool, copy] = [join(archive, '.spool'), tempFolder()];
  cpSync(spool, copy, { recursive: true });
  expect(readdirSync(copy)).not.toEqual([]);
  const before = Snapshot.withSpool(new ArchiveFolder(archive));
  await store(fileOf(rowsOf(0, 0)), archive);
  expect(readdirSync(spool)).toEqual([]);
  let rows = 0;
  for await (const page of scan(before, 'readings')) rows += page.length;
  expect(rows).toBe(rowsOf(0, 159).length);
  // As after a crash between writing a segment's files and deleting it.
  cpSync(copy, spool, { recursive: true });
  expect(await history(archive, { stats: true })).toEqual(await history(whole, { stats: true }));
});

test('memory keeps the latest days that fit, and says that it is full', () => {
  let isFull = false;
  const kept = new KeptDays(new Grid([0]), { days: 750, cells: 96 * 6 }, () => {
    isFull = true;
  });
  const names = ['a', 'b'].map((plug) => ({ house: 'h', household: 'm', plug }));
  const add = (key, day) =>
    kept.add(names[key], { key, from: day * DAY_MS, to: (day + 1) * DAY_MS, value: 1 }, Infinity);
  for (let day = 0; day < 10; day++) for (const key of [0, 1]) add(key, day);
  add(0, 2);
  expect([[...kept.days.keys()].map((time) => time / DAY_MS), kept.from / DAY_MS, isFull]).toEqual([
    [7, 8, 9],
    7,
    true,
  ]);
});

test('the log of single loads drops its oldest, and has every one since the time that it names', () => {
  const log = new SpanLog({ blocks: 2 });
  for (let time = 0; time < 100_000; time++)
    for (const key of [0, 1]) log.add({ key, from: time, to: time + 1, value: time }, time + 1);
  const drawn = [];
  for (const _ of log.draw(1, { from: 0, to: Infinity }, (from, to, value) =>
    drawn.push(to === from + 1 && from === value ? from : -1),
  ));
  expect(log.since).toBeGreaterThan(50_000);
  expect(drawn).toEqual(Array.from({ length: 100_000 - log.since }, (_, i) => log.since + i));
});

import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Archive } from '../../src/history/archive.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { tempFolder } from '../support/files.js';
import { archiveRows } from './archive-rows.js';

const HOUR = 3_600_000;
const STEP = HOUR / 4;

/** A writer that is driven by hand, so that a test chooses where commits and crashes fall. */
async function writer(path, { mark, hasCheckpoint = true } = {}) {
  const archive = new Archive(path);
  await archive.open();
  const registry = new PlugRegistry();
  const name = { house: '1', household: '2', plug: 'kettle' };
  registry.intern(name);
  const notices = [];
  const job = {};
  archive.attach({
    registry,
    hasCheckpoint,
    listening: { takeLast: () => [] },
    notice: (text) => notices.push(text),
    context: { batchInterval: STEP, addCheckpointed: (_, part) => Object.assign(job, { part }) },
    readings: { foreachRDD: (output) => Object.assign(job, { output }) },
  });
  if (mark) job.part.restore(mark);
  const batch = (i) => {
    const [start, end] = [i * STEP, (i + 1) * STEP];
    const rows = { times: Float64Array.of(start), keys: Int32Array.of(0), values: Int32Array.of(i) };
    job.output({ collect: () => [{ reports: rows, spans: [] }] }, end);
    archive.takeAlerts([{ ...name, id: `${i}`, state: 'opened', time: end, since: start, kind: 'high', message: 'x' }]);
    return archive.takeResults([
      { start, end, model: 'mean', threshold: i, houses: [{ house: '1', plugs: 1, outliers: 0 }] },
    ]);
  };
  const batches = async (from, to) => {
    for (let i = from; i < to; i++) await batch(i);
  };
  return { batches, notices, commit: () => job.part.save(), close: (complete = true) => archive.close(complete) };
}

async function written(from, to, options, path = tempFolder()) {
  const job = await writer(path, { hasCheckpoint: false, ...options });
  await job.batches(from, to);
  await job.close();
  return { path, notices: job.notices, rows: await archiveRows(path) };
}

test.each([0, 3, 4, 9])('a crash after %i committed batches leaves each row once', async (committed) => {
  const path = tempFolder();
  const first = await writer(path);
  const marks = [];
  for (let i = 0; i < committed; i++) {
    await first.batches(i, i + 1);
    marks.push(first.commit());
  }
  await first.batches(committed, committed + 5);
  await first.close(false);
  expect((await archiveRows(path)).readings.length).toBeLessThanOrEqual(committed);
  const { rows } = await written(committed, 16, { mark: marks.at(-1), hasCheckpoint: true }, path);
  expect(Object.values(rows).map(({ length }) => length)).toEqual([16, 16, 16]);
  expect(rows).toEqual((await written(0, 16)).rows);
});

test('a crash between publishing a segment and deleting it repeats nothing', async () => {
  const [path, spool] = [tempFolder(), tempFolder()];
  const first = await writer(path);
  await first.batches(0, 6);
  const mark = first.commit();
  cpSync(join(path, '.spool'), spool, { recursive: true });
  await first.close();
  cpSync(spool, join(path, '.spool'), { recursive: true });
  expect((await written(6, 8, { mark }, path)).rows).toEqual((await written(0, 8)).rows);
});

test('a segment that a crash left with no committed row is not published under the feet of the next run', async () => {
  const path = tempFolder();
  const first = await writer(path);
  await first.batches(0, 4);
  const mark = first.commit();
  await first.batches(4, 6);
  await first.close(false);
  const second = await writer(path, { mark });
  await second.batches(4, 5);
  await expect.poll(async () => (await archiveRows(path)).alerts, { timeout: 20_000 }).toHaveLength(4);
  await second.batches(5, 8);
  await second.close();
  expect(await archiveRows(path)).toEqual((await written(0, 8)).rows);
});

test('batches do not wait for their files, which appear while the job runs', async () => {
  const path = tempFolder();
  const job = await writer(path, { hasCheckpoint: false });
  let hasWaited = false;
  setImmediate(() => {
    hasWaited = true;
  });
  await job.batches(0, 13);
  expect(hasWaited).toBe(false);
  await expect.poll(async () => (await archiveRows(path)).readings, { timeout: 20_000 }).toHaveLength(12);
  await job.close();
});

test('a file that cannot be written stops the job, and the next run publishes its rows and all later ones', async () => {
  const path = tempFolder();
  const first = await writer(path, { hasCheckpoint: false });
  writeFileSync(join(path, 'results'), '');
  await first.batches(0, 14);
  await expect(first.close()).rejects.toThrow(/^can't write .*ENOTDIR/);
  expect(readdirSync(join(path, '.spool'))).toHaveLength(4);
  rmSync(join(path, 'results'));
  expect((await written(14, 16, {}, path)).rows).toEqual((await written(0, 16)).rows);
});

test('a job that is far ahead of its files waits for them', async () => {
  const path = tempFolder();
  const job = await writer(path, { hasCheckpoint: false });
  await job.batches(0, 4 * 80);
  expect(readdirSync(join(path, '.spool')).length).toBeLessThanOrEqual(64);
  await job.close();
  expect((await archiveRows(path)).readings).toHaveLength(4 * 80);
});

test('a second run adds only the rows that are missing, and says so', async () => {
  const { path } = await written(2, 3);
  const { rows, notices } = await written(0, 8, {}, path);
  expect(rows).toEqual((await written(0, 8)).rows);
  expect(notices[0]).toMatch(/already held 1 of this run's readings$/);
});

test.each([
  [{ 'notes.txt': '' }, /holds notes.txt and is no archive/],
  [{ 'plugwatch-archive.json': '{"format":3}' }, /upgrade plugwatch/],
])('a folder with %j is refused and left alone', async (files, message) => {
  const path = tempFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(path, name), text);
  await expect(new Archive(path).open()).rejects.toThrow(message);
  expect(readdirSync(path).sort()).toEqual(Object.keys(files).sort());
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createJob } from '../../dist/job.js';
import { tempFile, tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { load, steady, textOf } from '../support/rows.js';

/** Three plugs take turns, a row every five seconds. One draws much for a while, and two rows have a wrong clock. */
const LINES = Array.from({ length: 2400 }, (_, row) => {
  const watts = row % 3 === 1 && row % 900 > 600 ? 900 : 1 + ((row * 7919) % 101);
  return load(5 * row + (row === 500 || row === 2300 ? 1e7 : 0), watts, row % 3, row % 2);
});
const counted = (job) => Object.fromEntries(Object.entries(job.counts).filter(([, count]) => count > 0));

async function stopAndResume(lines, options, stopAfter) {
  const [out, checkpoint] = [join(tempFolder(), 'out.csv'), tempFolder()];
  const settings = { ...options, from: [tempFile(textOf(lines))], out, checkpoint };
  const stop = new AbortController();
  let batches = 0;
  const first = await createJob(settings);
  await first.onBatch(() => ++batches === stopAfter && stop.abort()).run(stop.signal);
  const second = await createJob(settings);
  await second.run();
  return { stoppedAt: first.counts.accepted, outcome: { csv: readFileSync(out, 'utf8'), counts: counted(second) } };
}

test('a sparse recording that is stopped within a chunk gives every batch and counts each row once', async () => {
  const options = { window: '15s', interval: '5s' };
  const { stoppedAt, outcome } = await stopAndResume(LINES, options, 100);
  expect(stoppedAt).toBeLessThan(2300);
  expect(outcome.counts.future).toBe(2);
  expect(outcome.csv).toBe(oracle(LINES.toSpliced(2300, 1).toSpliced(500, 1), options).csv);
});

test('a long window, whose batches are packed, is stored and slides like any other', async () => {
  const lines = Array.from({ length: 12 }, (_, i) => steady(1800 * i, 1800 * i + 1, i % 4 ? 50 : 3)).flat();
  const options = { model: 'all', window: '1h,3h', interval: '30m' };
  expect((await stopAndResume(lines, options, 2)).outcome).toEqual(oracle(lines, options));
});

test.each([{}, { maxGap: '12s' }, { resample: '10s' }])(
  'alerts do not depend on who reads results: %o',
  async (flags) => {
    const rules = [{ name: 'Busy', above: 90, for: '7s' }];
    const alertsOf = async (prepare) => {
      const events = [];
      const job = await createJob({ ...flags, from: [tempFile(textOf(LINES))], rules });
      await prepare(job.onAlerts((more) => events.push(...more))).run();
      return events;
    };
    const unread = await alertsOf((job) => job);
    expect(unread.length).toBeGreaterThan(3);
    expect(await alertsOf((job) => job.onResults(() => {}))).toEqual(unread);
    // Forecasts have every batch run in full.
    expect(await alertsOf((job) => job.onForecasts(() => {}))).toEqual(unread);
  },
);

test('a listener is told of every batch, also when nobody reads results', async () => {
  const times = [];
  const job = await createJob({ from: [tempFile(textOf([load(0, 1), load(9, 1)]))] });
  await job.onBatch(({ time }) => times.push(time)).run();
  expect(times.map((time) => (time - times[0]) / 1000)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { StreamingContext } from '../../dist/index.js';
import { createJob } from '../../dist/job.js';
import { run } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { load, steady, textOf } from '../support/rows.js';

/** Each run finds the recording longer by its lines. */
function growingJob() {
  const folder = tempFolder();
  const at = (name) => join(folder, name);
  const all = [];
  async function runWith(lines, settings = {}) {
    all.push(...lines);
    writeFileSync(at('in.csv'), textOf(all));
    const notices = [];
    const notice = (text) => notices.push(text);
    await (
      await createJob({ from: at('in.csv'), checkpoint: at('state'), interval: '10s', notice, ...settings })
    ).run();
    return notices.join('\n');
  }
  const command = (...args) => run(['checkpoint', at('state'), ...args]);
  const parts = async (...args) => {
    const { parts: list } = JSON.parse((await command('--format', 'json', ...args)).stdout);
    return Object.fromEntries(list.map(({ name, claimed }) => [name, claimed]));
  };
  return { at, all, runWith, command, parts, text: (name) => readFileSync(at(name), 'utf8') };
}

const lamp = (from, to, watts) =>
  Array.from({ length: (to - from) / 60 }, (_, i) => load(from + 60 * i, watts + (i % 7)));

describe('a run without alerts and forecasts', () => {
  async function afterSuchARun() {
    const job = growingJob();
    const both = {
      alertsOut: job.at('alerts'),
      forecastOut: job.at('forecast'),
      interval: '5m',
      alerts: [{ kind: 'switched' }],
    };
    await job.runWith(lamp(0, 90_000, 40), both);
    const said = await job.runWith(lamp(90_000, 90_300, 40), { interval: '5m' });
    return { ...job, both, said };
  }

  test('keeps what they have learned and their files, and says so', async () => {
    const job = await afterSuchARun();
    expect(job.said).toMatch(/does not use, and keeps it: .*alerts.*; see plugwatch checkpoint/);
    const before = job.text('forecast');
    expect(await job.runWith(lamp(90_300, 93_300, 2000), job.both)).not.toMatch(/does not use/);
    expect(job.text('alerts')).toMatch(/opened.*high.*usually draws up to 43/);
    expect(job.text('forecast').startsWith(before)).toBe(true);
    // Halfway between now and yesterday.
    expect(job.text('forecast')).toMatch(/,102\d\.\d+\n$/);
  });

  test('plugwatch checkpoint shows that, and drops it only when asked', async () => {
    const job = await afterSuchARun();
    const kept = { job: true, windows: true, 'alerts-out': false, 'forecast-out': false };
    expect(await job.parts()).toEqual({ ...kept, alerts: false, forecast: false });
    expect((await job.command()).stdout).toMatch(/^read +1505 rows.*^alerts +[\d.]+ k?B +unclaimed +what is usual/ms);
    expect(await job.command('--drop', 'alerts,job')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/no part "job"/),
    });
    expect(await job.parts('--drop', 'alerts')).toEqual({ ...kept, forecast: false });
    await job.runWith(lamp(90_300, 93_300, 2000), job.both);
    expect(job.text('alerts')).not.toMatch(/high/);

    await job.runWith(lamp(93_300, 93_600, 40), { interval: '5m' });
    expect(await job.parts('--drop', 'unclaimed')).toEqual({ job: true, windows: true });
    await expect(job.runWith([], job.both)).rejects.toThrow(/is not this checkpoint's output, and would be lost/);
  });
});

test('a run with a shorter window, or to no file, costs the next run nothing', async () => {
  const job = growingJob();
  await job.runWith(steady(0, 600), { window: '5m', out: job.at('out') });
  expect(await job.runWith(steady(600, 700), { window: '10s' })).toMatch(/keeps it: .*longer-window/);
  await job.runWith(steady(700, 800), { window: '5m', out: job.at('out') });
  const expected = oracle(job.all, { window: '5m', interval: '10s' }).csv.split('\n');
  expect(job.text('out').split('\n')).toEqual(expected.toSpliced(1 + 120, 20));

  await job.runWith(steady(800, 810), { window: '10s' });
  await job.command('--drop', 'longer-window');
  expect(await job.runWith(steady(810, 830), { window: '10s' })).not.toMatch(/longer-window/);
  await expect(job.runWith([], { window: '5m' })).rejects.toThrow(/too little for a window of 5m/);
});

test('plugwatch checkpoint makes no folder, and names one that is no checkpoint', async () => {
  const { command } = growingJob();
  expect(await command()).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/is no checkpoint; name a folder/),
  });
});

test("a program's mistyped checkpointAs is warned of, and loses neither state nor a window", async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const folder = tempFolder();
  async function oneBatch(stateName, inputName) {
    const seen = {};
    const context = await StreamingContext.getOrCreate(folder, () => {
      const made = new StreamingContext({ batchInterval: '1s' });
      const words = made.queueStream(Array(9).fill([['a', 1]])).checkpointAs(inputName);
      const total = words.updateStateByKey((values, sum = 0) => sum + values.length).checkpointAs(stateName);
      const recent = words.reduceByKeyAndWindow((a, b) => a + b, { window: '3s', inverse: (a, b) => a - b });
      for (const [name, stream] of Object.entries({ total, recent: recent.checkpointAs('recent') })) {
        stream.foreachRDD((rdd) => Object.assign(seen, { [name]: rdd.collect()[0][1] }));
      }
      return made;
    });
    await context.runBatches(1);
    await context.stop();
    return [seen.total, seen.recent, context.unclaimedState.toSorted().join()];
  }
  expect(await oneBatch('totals', 'words')).toEqual([1, 1, '']);
  expect(await oneBatch('totals', 'words')).toEqual([2, 2, '']);
  expect(await oneBatch('totls', 'wrds')).toEqual([1, 1, 'totals,words']);
  expect(warn.mock.calls[0][0]).toMatch(/does not claim: .*totals.*It is kept/);
  expect(await oneBatch('totals', 'words')).toEqual([3, 2, 'totls,wrds']);
  await run(['checkpoint', folder, '--drop', 'totls,wrds']);
  expect(await oneBatch('totals', 'words')).toEqual([4, 2, '']);
  expect(await oneBatch('totals', 'words')).toEqual([5, 3, '']);
});

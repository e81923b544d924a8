// The share that a job tells of, at each of its batches, against the share of the batches that have run.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { createJob } from '../../src/job/create-job.js';
import { tempFile, tempFolder } from '../support/files.js';
import { steady, T0, textOf } from '../support/rows.js';
import { zipOf } from './zip-file.js';

const SECONDS = 6000;
const lines = steady(0, SECONDS);
const text = textOf(lines);
const [head, tail] = [textOf(lines.slice(0, 6000)), textOf(lines.slice(6000))];
const column = (at) => lines.map((line) => Number(line.split(',')[at]));
const columns = { time: column(1), plug: column(4), watts: column(2) };
const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));

async function watch(from) {
  const [steps, errors] = [[], []];
  const job = await createJob({ from, interval: '1m', window: '1m', onProgress: (step) => steps.push(step) });
  await job.onBatch(({ time }) => errors.push(Math.abs(steps.at(-1).share - (time / 1000 - T0) / SECONDS))).run();
  expect(errors.length).toBeGreaterThanOrEqual(100);
  return { steps, error: Math.max(...errors) };
}

test.each([
  ['a file', () => [tempFile(text)]],
  ['files of unlike sizes', () => [tempFile(head), tempFile(tail)]],
  ['gzip', () => [tempFile(gzipSync(text))]],
  ['zip', () => [tempFile(zipOf({ 'a.csv': head, 'b.csv': tail }))]],
  ['UTF-16', () => [tempFile(Buffer.from(text, 'utf16le'))]],
  ['Parquet', () => [tempFile(Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 20_000 })))]],
  ['Arrow', () => [tempFile(tableToIPC(tableFromArrays(columns)))]],
])('the share of %s follows the batches', async (_, files) => {
  const { steps, error } = await watch(files());
  expect(steps.map(({ step }) => step)).toEqual(['checking the order', 'reading']);
  expect(steps[0].share).toBeGreaterThan(0.95);
  expect(error).toBeLessThan(0.05);
});

test('sorting is a step of its own', async () => {
  const { steps, error } = await watch([tempFile(tail + head)]);
  expect(steps.map(({ step }) => step)).toEqual(['checking the order', 'sorting', 'reading']);
  expect(steps[1]).toMatchObject({ rows: lines.length, share: 1 });
  expect(error).toBeLessThan(0.05);
});

test('the share of an archive follows the batches', async () => {
  const archive = join(tempFolder(), 'past');
  await (await createJob({ from: tempFile(text), interval: '1m', archive })).run();
  expect((await watch([archive])).error).toBeLessThan(0.05);
});

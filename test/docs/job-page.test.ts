// What docs/job.md says beyond its programs.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createJob, InputError } from '../../src/job/index.js';
import { tempFolder } from '../support/files.js';

const time = 1377986400;
const from = [[{ time, plug: 'fridge', watts: 80 }]];

test.each(['median', 'p90', 'all', '9lives', 'two words', 'x'.repeat(65)])('a model can not be named %s', (name) =>
  expect(createJob({ from, model: [{ name, level: () => 1 }] })).rejects.toThrow(/built in|a letter/),
);

test.each([-1, Number.NaN, 2_147_484, '5'])('a level of %s fails the job', async (level) => {
  const job = await createJob({ from, model: [{ name: 'odd', level: () => level }] });
  await expect(job.onResults(() => {}).run()).rejects.toThrow('the model odd gave the level');
});

test('a missing recording is an InputError from createJob', () =>
  expect(createJob({ from: join(tempFolder(), 'missing.csv') })).rejects.toBeInstanceOf(InputError));

test('devices place a reading, null is unavailable, and each batch and the end are told', async () => {
  const readings = [
    { time: 1000 * time, plug: 'fridge', watts: 80 },
    { time, plug: 'kettle', watts: null },
  ];
  const job = await createJob({ from: [readings], devices: { fridge: { house: 'Kitchen' } } });
  const told = [];
  job.onResults(([{ house }]) => told.push(house));
  job.onBatch((batch) => told.push(batch.time)).onEnd(() => told.push('end'));
  await job.run();
  expect(told).toEqual(['Kitchen', 1000 * (time + 1), 'end']);
  expect(job.counts).toMatchObject({ accepted: 1, unavailable: 1 });
});

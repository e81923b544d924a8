import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Parser } from '../../src/formats/parser.js';
import { recordingSource } from '../../src/receiver/recording.js';
import { streamInput } from '../../src/recordings/input/input.js';
import { flags, outcomes, run, startReceiver, startSender } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { runJob } from '../support/job.js';
import { HEADER, oracle } from '../support/oracle.js';
import { linesOf, load, T0, textOf } from '../support/rows.js';
import { held } from './held.js';

const HOUR = 3600;
const OPTIONS = { model: 'all', window: '30m', interval: '10m' };
const debs = (changes) => changes.map(([second, plug, watts]) => load(second, watts, plug));

/** A steady plug, one that goes offline and comes back, one that falls silent, and a busy one. */
const CHANGES = [
  [0, 0, 60],
  [3 * HOUR + 7, 0, 61.5],
  [4, 1, 2000],
  [1234, 1, 'unavailable'],
  [5 * HOUR, 1, 'unknown'],
  [5 * HOUR + 3, 1, 15],
  [11, 2, 300],
  ...Array.from({ length: 60 }, (_, i) => [i * 367, 3, (i * 37) % 90]),
];
const IN_ORDER = CHANGES.toSorted((a, b) => a[0] - b[0]);
const COUNTS = { accepted: 64, zero: 1, unavailable: 2, work: 1 };
const stamp = (second) => new Date((T0 + second) * 1000).toISOString();
const DOWNLOAD = textOf([
  'entity_id,state,last_changed',
  `sensor.plug_0_energy,12.5,${stamp(9)}`,
  ...CHANGES.map(([second, plug, watts]) => `sensor.plug_${plug}_power,${watts},${stamp(second)}`),
]);
const atHome = (lines) => oracle(lines, OPTIONS).csv.replace(/(mean|median|medians),0,/g, '$1,home,');
const RESAMPLED = atHome(held(IN_ORDER, 10, Infinity));

test.each([
  [{}, RESAMPLED],
  [{ resample: '1m', maxGap: '20m' }, atHome(held(IN_ORDER, 60, 1200))],
  [{ resample: 'off' }, atHome(debs(IN_ORDER))],
])("Home Assistant's download with %j", async (given, csv) => {
  const { stdout, stderr } = await run(['analyze', tempFile(DOWNLOAD), ...flags({ ...OPTIONS, ...given })]);
  expect(stdout).toBe(csv);
  expect(outcomes(stderr)).toEqual(COUNTS);
  expect(/last load counts every 10s/.test(stderr)).toBe(given.resample === undefined);
});

test('send gives a receiver the resampled download', async () => {
  const { url } = await startSender(tempFile(DOWNLOAD));
  expect((await startReceiver(url, [...flags(OPTIONS), '--exit-on-end']).exited).stdout).toBe(RESAMPLED);
});

test('and a plain client its grid', async () => {
  const { port } = await startSender(tempFile(DOWNLOAD), { sockets: 1 });
  expect((await startReceiver(`tcp://127.0.0.1:${port}`, [...flags(OPTIONS), '--exit-on-end']).exited).stdout).toBe(
    RESAMPLED,
  );
});

test('a checkpoint goes on with the same grid, and refuses another', async () => {
  const args = ['analyze', tempFile(DOWNLOAD), ...flags({ ...OPTIONS, checkpoint: join(tempFolder(), 'state') })];
  await run(args);
  const refused = await run([...args, '--resample', '20s']);
  expect(refused.status).toBe(2);
  expect(refused.stderr).toContain('run with --resample 10s --max-gap 4h');
  const resumed = await run(args);
  expect(resumed.status).toBe(0);
  expect(outcomes(resumed.stderr)).toEqual(COUNTS);
});

/** A live source that passes offline notices on. */
const live =
  (changes) =>
  ({ counters }) => ({
    name: 'live',
    async run(output) {
      const parser = new Parser(counters.registry, undefined, { keepMarks: true });
      await output.push(parser.parse(Buffer.from(textOf(debs(changes)))).rows);
    },
  });

const change = fc.tuple(fc.integer({ min: 1, max: 25 }), fc.nat(3), fc.constantFrom(0, 1, 5, 40, -2, 'unavailable'));

test("the job's stage holds loads through empty batches, as brute force does", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(change, { minLength: 1, maxLength: 25, size: 'max' }),
      fc.integer({ min: 1, max: 7 }),
      fc.integer({ min: 1, max: 30 }),
      async (steps, step, maxGap) => {
        const changes = [];
        for (const [wait, ...rest] of steps) changes.push([(changes.at(-1)?.[0] ?? 0) + wait, ...rest]);
        const [second] = changes.at(-1);
        const options = { model: 'all', window: '4s' };
        const job = await runJob([live(changes)], { ...options, resample: step * 1000, maxGap: maxGap * 1000 });
        expect(job.csv || `${HEADER}\n`).toBe(oracle([...held(changes, step, maxGap), load(second, 0)], options).csv);
        expect(job.counts.unavailable ?? 0).toBe(changes.filter(([, , watts]) => watts === 'unavailable').length);
      },
    ),
    { numRuns: 40 },
  ));

test('without resampling, an offline notice is neither a load nor negative', async () => {
  const { csv, counts } = await runJob([live(IN_ORDER)], OPTIONS);
  expect(csv).toBe(oracle(debs(IN_ORDER), OPTIONS).csv);
  expect(counts).toEqual({ accepted: 64, zero: 1, unavailable: 2 });
});

test('held loads come back from a checkpoint', async () => {
  const options = { ...OPTIONS, resample: 10_000, checkpoint: join(tempFolder(), 'state') };
  // The first run listens to the end of its last batch.
  const before = [...IN_ORDER.filter(([at]) => at < HOUR), [HOUR - 1, 3, 7]];
  const after = IN_ORDER.filter(([at]) => at >= HOUR);
  const parts = [await runJob([live(before)], options), await runJob([live(after)], options)];
  const whole = await runJob([live([...before, ...after])], { ...options, checkpoint: undefined });
  expect(linesOf(whole.csv).length).toBeGreaterThan(100);
  expect(parts[0].csv + parts[1].csv.replace(`${HEADER}\n`, '')).toBe(whole.csv);
  await expect(runJob([live([])], { ...options, resample: 'off' })).rejects.toThrow('not --resample off');
});

test('on the arrival clock, loads are held by when they came', async () => {
  const input = streamInput('rows', async function* () {
    yield Buffer.from(textOf([load(0, 7), load(0, 7), load(1, 9), ...Array(40).fill(load(1, 9))]));
    await new Promise((resolve) => setTimeout(resolve, 500));
    yield Buffer.from(textOf([load(2, 9)]));
  });
  const options = { clock: 'arrival', interval: '50ms', window: '50ms', resample: 50 };
  const rows = linesOf((await runJob([recordingSource(input)], options)).csv).slice(1);
  expect(rows.length).toBeGreaterThan(2);
  for (const row of rows) expect(row).toMatch(/,9\.0000$/);
});

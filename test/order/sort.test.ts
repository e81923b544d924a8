import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { recordingSource } from '../../src/receiver/recording.js';
import { streamInput } from '../../src/recordings/input/input.js';
import { inOrder } from '../../src/recordings/order/in-order.js';
import { outcomes, run, start } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { runJob } from '../support/job.js';
import { oracle } from '../support/oracle.js';
import { load, steady, T0, textOf, work } from '../support/rows.js';

const OPTIONS = { model: 'all', window: '2m', interval: '1m' };
const inputOf = (lines) => streamInput('rows', () => [Buffer.from(textOf(lines))]);
const by = (column) => (lines) => lines.toSorted((a, b) => a.split(',')[column] - b.split(',')[column]);
const [byTime, byPlug, byHouse] = [by(1), by(4), by(6)];
const every = (seconds, count, plugs) =>
  Array.from({ length: count }, (_, i) => steady(i * seconds, i * seconds + 1, plugs)).flat();

async function analyze(lines, options = {}) {
  const { input, preprocessing } = await inOrder(inputOf(lines), options);
  const { csv, counts } = await runJob([recordingSource(input)], { ...OPTIONS, preprocessing });
  return { csv, counts };
}

const ORDERS = {
  'grouped by plug': byPlug,
  'grouped by house': byHouse,
  'newest first': (lines) => lines.toReversed(),
  'grouped, newest first': (lines) => byPlug(lines.toReversed()),
  'with its halves swapped': (lines) => [...lines.slice(lines.length / 2), ...lines.slice(0, lines.length / 2)],
  shuffled: (lines) => lines.map((_, i) => lines[(i * 7919) % lines.length]),
};
const RECORDINGS = { dense: every(2, 200, 6), sparse: every(300, 20, 6), 'two-plug': every(3600, 4, 2) };

for (const [kind, lines] of Object.entries(RECORDINGS)) {
  test.each(Object.keys(ORDERS))(`a ${kind} recording, %s, loses nothing`, async (order) => {
    const expected = oracle(lines, OPTIONS);
    expect(await analyze(ORDERS[order](lines))).toEqual(expected);
    expect(await analyze(ORDERS[order](lines), { sort: true, runRows: 7 })).toEqual(expected);
  });
}

test('runs of any size merge into the same bytes, with rows of one instant in their first order', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.nat(50), { minLength: 1, maxLength: 80, size: 'max' }),
      fc.integer({ min: 1, max: 20 }),
      async (seconds, runRows) => {
        const lines = seconds.map((second, i) => load(second, i));
        const { input: sorted } = await inOrder(inputOf(lines), { sort: true, runRows });
        let text = '';
        for await (const bytes of sorted.read(0)) text += bytes;
        expect(text.replace(/^\d+/gm, '1')).toBe(textOf(byTime(lines)));
      },
    ),
    { numRuns: 40 },
  ));

test('runs of several blocks merge', async () => {
  const lines = steady(0, 600, 30);
  expect(await analyze(byPlug(lines), { runRows: 5000 })).toEqual(oracle(lines, OPTIONS));
});

test('a recording that is in order, or too large to look through, is left as it is', async () => {
  const [ordered, large] = [inputOf(steady(0, 9)), inputOf(byPlug(steady(0, 9)))];
  expect((await inOrder(ordered, {})).input.name).toBe(ordered.name);
  const { input, preprocessing } = await inOrder(large, { surveyedBytes: 100 });
  expect(input).toBe(large);
  expect(preprocessing.lateMend).toContain('add --sort');
});

const GROUPED = [...byPlug(steady(0, 5)), work(2), 'not a row', `1,${T0},unavailable,1,0,0,0`];
const SORTED = { csv: oracle(steady(0, 5)).csv, counts: { accepted: 30, work: 1, invalid: 1, unavailable: 1 } };

test('analyze says that it sorted, accounts for every row, and names a bad one by its own line', async () => {
  const { stdout, stderr } = await run(['analyze', tempFile(textOf(GROUPED))]);
  expect({ csv: stdout, counts: outcomes(stderr) }).toEqual(SORTED);
  expect(stderr).toContain('is not in time order');
  expect(stderr.match(/line \d+/g)).toEqual(['line 32']);
});

test('inspect sorts too', async () => {
  const { stdout } = await run(['inspect', tempFile(textOf(GROUPED)), '--format', 'json']);
  expect(JSON.parse(stdout)).toMatchObject({ rows: 33, outcomes: SORTED.counts });
});

test('a pipe is sorted with --sort, and a run that drops rows names the mend', async () => {
  const input = textOf(GROUPED);
  const [sorted, piped, unsorted] = await Promise.all([
    run(['analyze', '-', '--sort'], { input }),
    run(['analyze', '-'], { input }),
    run(['analyze', tempFile(input), '--no-sort']),
  ]);
  expect({ csv: sorted.stdout, counts: outcomes(sorted.stderr) }).toEqual(SORTED);
  expect(piped.stderr).toMatch(/WARNING.* 20 rows .*add --sort/);
  expect(unsorted.stderr).toMatch(/WARNING.* 20 rows .*leave out --no-sort/);
});

test('a sort spills to TMPDIR, and kill -9 leaves nothing there', async () => {
  const folder = tempFolder();
  const input = textOf(steady(0, 100)).repeat(2200);
  const env = (TMPDIR) => ({ env: { ...process.env, TMPDIR } });
  const refused = run(['analyze', '-', '--sort'], { input, ...env(`${folder}/absent`) });
  const sorter = start(['analyze', '-', '--sort'], env(folder));
  // The pipe takes the last of these rows only well after the first run was written.
  await new Promise((resolve) => sorter.child.stdin.write(input, resolve));
  expect((await sorter.kill('SIGKILL')).signal).toBe('SIGKILL');
  expect(readdirSync(folder)).toEqual([]);
  expect((await refused).stderr).toMatch(/can't sort in .*absent .*set TMPDIR/);
});

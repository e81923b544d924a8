// An archive's readings as columns, on their way to a job or a question.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { archiveInput } from '../../src/history/archive-input.js';
import { ask } from '../../src/history/ask.js';
import { LoadCounts, sortedWeights } from '../../src/history/load-weights.js';
import { SegmentNames } from '../../src/history/segment-names.js';
import { createJob } from '../../src/job/create-job.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { columnsOf } from '../../src/readings/rows.js';
import { readRecording } from '../../src/recordings/recording.js';
import { tempFile, tempFolder } from '../support/files.js';

const START = Date.parse('2024-03-15T21:00:00Z');

/** Two plugs, each minute from one to another. */
async function archived(from, to, { archive = tempFolder(), watts = 1, ...settings } = {}) {
  const lines = [];
  for (let minute = from; minute < to; minute++) {
    const time = new Date(START + minute * 60_000).toISOString();
    lines.push(`${time},fridge,${watts * minute}\n${time},lamp,${minute % 2 ? 40 : 'unavailable'}\n`);
  }
  const file = tempFile(`timestamp,plug,watts\n${lines.join('')}`);
  await (await createJob({ from: file, archive, interval: '10m', notice() {}, ...settings })).run();
  return archive;
}

/** Each chunk's rows and position. `keepText` reads the lines, as every reader of release 0.1.0 did. */
async function chunksOf(archive, options = {}) {
  const registry = new PlugRegistry();
  const chunks = [];
  for await (const { chunk, position } of readRecording(await archiveInput(archive), { registry, ...options })) {
    const { times, keys, values } = chunk.rows;
    chunks.push({ position, rows: [...times].map((time, i) => [time, registry.plugs[keys[i]].plug, values[i]]) });
  }
  return chunks;
}

const rowsOf = (chunks) => chunks.flatMap(({ rows }) => rows);

test.each([{}, { resample: '1m' }])('with %j, the columns have the rows of the lines', async (settings) => {
  const archive = await archived(0, 300, settings);
  const [columns, lines] = [await chunksOf(archive), await chunksOf(archive, { keepText: true })];
  expect([columns, lines].map(([{ position }]) => position.inRows)).toEqual([true, undefined]);
  expect(rowsOf(columns).length).toBeGreaterThanOrEqual(600);
  expect(rowsOf(columns)).toEqual(rowsOf(lines));
});

test.each([{}, { keepText: true }])(
  'a position that %j gave is resumed, but not in other readings',
  async (options) => {
    const [archive, other] = [await archived(0, 300), await archived(0, 300, { watts: 2 })];
    const chunks = await chunksOf(archive, options);
    expect(chunks).toHaveLength(5);
    for (const [i, { position: from }] of chunks.entries()) {
      expect(await chunksOf(archive, { from })).toEqual(chunks.slice(i));
      await expect(chunksOf(other, { from })).rejects.toThrow(/is not the recording that the job was reading/);
    }
    const from = chunks[4].position;
    await expect(chunksOf(await archived(0, 100), { from })).rejects.toThrow(/is not the recording/);
  },
);

test('a position is resumed in the same readings, however they are cut into files and whatever follows', async () => {
  const { position: from } = (await chunksOf(await archived(0, 200))).at(-2);
  const longer = await archived(150, 300, { archive: await archived(0, 150), interval: '2h', window: '2h' });
  expect(rowsOf(await chunksOf(longer, { from }))).toEqual(rowsOf(await chunksOf(longer)).slice(from.offset));
});

test.each([{}, { stats: true }, { above: 50 }, { resample: 60_000 }, { resample: 60_000, wide: true }])(
  'the share done of %j rises to 1 in steps',
  async (question) => {
    const shares = [];
    const answer = await ask(await archived(0, 420), { table: 'readings', ...question }, (share) => shares.push(share));
    for await (const _ of answer.pages);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBe(1);
    expect(Math.max(...shares.map((share, i) => share - (shares[i - 1] ?? 0)))).toBeLessThan(0.2);
  },
);

test('loads are counted as a map counts them', () => {
  const runs = fc.array(fc.tuple(fc.integer({ min: -3, max: 3 }), fc.nat(9000), fc.constantFrom(1, 5, 20_000)));
  const property = fc.property(runs, (all) => {
    const [counts, plain] = [new LoadCounts(), new Map()];
    for (const [first, length, distinct] of all) {
      for (let i = 0; i < length; i++) {
        const load = first + ((i * 7919) % distinct);
        counts.add(load);
        plain.set(load, (plain.get(load) ?? 0) + 1);
      }
    }
    const [found, expected] = [counts.counted(), sortedWeights(plain)];
    expect(`${found.loads};${found.weights}`).toBe(`${expected.loads};${expected.weights}`);
  });
  fc.assert(property, { numRuns: 30 });
});

test("a segment keeps each row's name when the job's index passes to another plug", () => {
  const [registry, names] = [new PlugRegistry(), new SegmentNames()];
  const known = [];
  const named = (...plugs) => {
    const keys = plugs.map((plug) => registry.intern({ house: '1', household: '1', plug }));
    const { readings, plugs: added } = names.translate(
      columnsOf(keys.map((key) => ({ time: 0, key, value: 0 }))),
      registry,
    );
    known.push(...added.map(({ plug }) => plug));
    return [...readings.keys].map((key) => known[key]);
  };
  expect(named('a', 'b', 'a')).toEqual(['a', 'b', 'a']);
  registry.forget([0]);
  expect(named('b', 'c')).toEqual(['b', 'c']);
  registry.rename(new Map([[1, { house: '1', household: '1', plug: 'd' }]]));
  expect(named('d', 'c', 'a')).toEqual(['d', 'c', 'a']);
  expect(known).toEqual(['a', 'b', 'c', 'd', 'a']);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { csvCell } from '../../src/formats/csv-cell.js';
import { percentOf } from '../../src/models/results.js';
import { csv } from '../../src/sinks/csv.js';
import { FileDestination } from '../../src/sinks/file.js';
import { fixedPoint } from '../../src/sinks/fixed-point.js';
import { TextSink } from '../../src/sinks/text-sink.js';
import { tempFolder } from '../support/files.js';

const plainCsv = (results) =>
  results
    .flatMap(({ start, end, model, threshold, houses }) =>
      houses.map((row) => {
        const cells = [csvCell(row.house), row.plugs, row.outliers, fixedPoint(percentOf(row), 2)];
        return `${[start / 1000, end / 1000, model, ...cells, fixedPoint(threshold, 4)].join()}\n`;
      }),
    )
    .join('');

test('CSV equals joining the cells, whatever the batches before were', () => {
  const house = fc.record({
    house: fc.constantFrom('7', '10', 'a,b', 'Küche', '家 🏠'),
    plugs: fc.nat(2),
    outliers: fc.nat(1),
  });
  const time = fc.oneof(fc.constantFrom(0, -5000, 10_000, 999_999_999_000, 2 ** 32 * 1000), fc.nat(2 ** 31 - 1));
  const result = fc.record({
    start: time,
    end: time,
    model: fc.constantFrom('p1', 'mean-of-medians'),
    threshold: fc.option(fc.oneof(fc.nat(10_001), fc.integer({ min: 0, max: 10 * 2 ** 31 })), { nil: undefined }),
    houses: fc.array(house),
  });
  fc.assert(
    fc.property(fc.array(fc.array(result, { maxLength: 3 })), (batches) => {
      const format = csv();
      expect(batches.map((results) => format.render(results))).toEqual(batches.map(plainCsv));
    }),
  );
});

describe('a sink that gathers batches which come without a pause', () => {
  const batch = (end) => [
    { start: 0, end, model: 'mean', threshold: 1, houses: [{ house: '1', plugs: 1, outliers: 0 }] },
  ];
  const textOf = (...ends) => csv().header + plainCsv(ends.flatMap(batch));
  beforeEach(() => void vi.spyOn(performance, 'now').mockReturnValue(0));
  afterEach(() => void vi.restoreAllMocks());

  test.each([
    ["at the loop's next turn", () => nextTurn()],
    ['before a commit', (sink) => expect(sink.progress.save().mark.length).toBe(textOf(1000, 2000, 3000).length)],
    ['at the end', (sink) => sink.close(true)],
    ['when the job has failed', (sink) => sink.close(false)],
  ])('writes them %s', async (_, act) => {
    const path = join(tempFolder(), 'out.csv');
    const destination = new FileDestination(path);
    const sink = new TextSink(csv(), destination, 'out', true);
    for (const end of [1000, 2000, 3000]) await sink.write(batch(end));
    expect(readFileSync(path, 'utf8')).toBe(textOf(1000));
    await act(sink);
    expect(readFileSync(path, 'utf8')).toBe(textOf(1000, 2000, 3000));
    await destination.close();
  });

  test('fails the next write, commit and close with the error of a write that nobody awaited', async () => {
    const write = vi.fn().mockResolvedValueOnce().mockRejectedValue(new Error('the disk is full'));
    const sink = new TextSink(csv(), { isEmpty: false, write, async close() {} }, 'out', true);
    for (const end of [1000, 2000]) await sink.write(batch(end));
    await nextTurn();
    await expect(sink.write(batch(3000))).rejects.toThrow('full');
    await expect(sink.progress.sync()).rejects.toThrow('full');
    await expect(sink.close(true)).rejects.toThrow('full');
    expect(write).toHaveBeenCalledTimes(2);
  });
});

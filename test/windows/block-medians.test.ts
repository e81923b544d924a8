import fc from 'fast-check';
import { expect, test } from 'vitest';
import { twiceBlockMedian, twiceKeyMedians } from '../../src/windows/block-medians.js';
import { columns, histories, median, valuesByKey } from './plain.js';

const twice = (values) => (values.length === 0 ? 0 : Number(median(values).numerator));

test("a block's medians equal sorting, whatever blocks came before, and the block is left as it was", () => {
  fc.assert(
    fc.property(histories, (blocks) => {
      for (const records of blocks) {
        const block = columns(records);
        const byKey = valuesByKey(records);
        expect(twiceBlockMedian(block)).toBe(twice(records.map(([, value]) => value)));
        expect([...twiceKeyMedians(block)]).toEqual(records.map(([key]) => twice(byKey.get(key))));
        expect(block).toEqual(columns(records));
      }
    }),
    { numRuns: 150 },
  );
});

test('so do those of keys with a few values each, from one end of the range to the other', () => {
  const value = fc.oneof(fc.constantFrom(0, 1, 2 ** 30, 2 ** 31 - 2, 2 ** 31 - 1), fc.nat());
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(4), value), { maxLength: 10 }), (records) => {
      const byKey = valuesByKey(records);
      expect([...twiceKeyMedians(columns(records))]).toEqual(records.map(([key]) => twice(byKey.get(key))));
    }),
    { numRuns: 1000 },
  );
});

test.each([
  ['rising', (i) => i],
  ['falling', (i, count) => count - i],
  ['equal', () => 7],
  ['rising then falling', (i, count) => Math.min(i, count - i)],
  ['falling then rising', (i, count) => Math.abs(i - (count >> 1))],
  ['a saw', (i) => i % 100],
])('finds the median of a long block that is %s', (_, value) => {
  for (const count of [20_000, 20_001]) {
    const values = Int32Array.from({ length: count }, (_, i) => value(i, count));
    expect(twiceBlockMedian({ keys: new Int32Array(count), values })).toBe(twice(values));
  }
});

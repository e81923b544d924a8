import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ABOVE, NOT_ABOVE } from '../../src/windows/levels.js';
import { exactSum, SlidingMean } from '../../src/windows/sliding-mean.js';
import { columns, expectVerdicts, GREATEST, histories, mean, slide } from './plain.js';

const withTotal = (block) => ({ ...block, total: exactSum(block.values) });
const toBlock = (records) => withTotal(columns(records));
const constant = (key, value, count) =>
  withTotal({ keys: new Int32Array(count).fill(key), values: new Int32Array(count).fill(value) });

test.each([1, 2])('SlidingMean with divisor %i equals summing again', (divisor) => {
  const level = (values) => ({ ...mean(values), denominator: BigInt(values.length * divisor) });
  fc.assert(
    fc.property(histories, fc.integer({ min: 1, max: 8 }), (blocks, length) =>
      slide({ levels: new SlidingMean(divisor), level, blocks, length, toBlock }),
    ),
    { numRuns: 120 },
  );
});

test('keys that do not change are judged again as the mean creeps past them, either way', () => {
  const resting = Array.from({ length: 100 }, (_, key) => [key, 9500 + 10 * key]);
  const nudges = fc.array(fc.tuple(fc.integer({ min: 98, max: 102 }), fc.nat(20_000)), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(nudges, (records) => {
      const levels = new SlidingMean();
      levels.add(toBlock(resting));
      for (const [i, record] of records.entries()) {
        levels.add(toBlock([record]));
        expectVerdicts(levels, [...resting, ...records.slice(0, i + 1)], mean);
      }
    }),
    { numRuns: 30 },
  );
});

test('tells apart two means that are the same double', () => {
  const levels = new SlidingMean();
  for (const key of [0, 1]) {
    levels.add(constant(key, GREATEST - 1, 100_000 + key));
    levels.add(constant(key, GREATEST, 1));
  }
  expect(levels.levelOf(0)).toBe(levels.levelOf(1));
  expect([...levels.verdicts().subarray(0, 2)]).toEqual([ABOVE, NOT_ABOVE]);
});

test('sums a column exactly beyond 2^53', () => {
  const count = 5_000_001;
  expect(exactSum(new Int32Array(count).fill(GREATEST))).toBe(BigInt(count) * BigInt(GREATEST));
});

test("refuses to let one key's sum become inexact", () => {
  expect(() => new SlidingMean().add(constant(0, GREATEST, 2 ** 22 + 1))).toThrow(/shorter window/);
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BlockPacker } from '../../src/windows/packed-blocks.js';
import { MEDIAN } from '../../src/windows/quantile.js';
import { SlidingQuantile } from '../../src/windows/sliding-quantile.js';
import { MAX_KEYS } from '../../src/windows/value-index.js';
import { columns, expectLevels, expectVerdicts, GREATEST, histories, median, percentile, slide } from './plain.js';

/** Small windows must also take the ways of large ones. */
const sizes = fc.constantFrom({}, { few: 0 }, { few: 4 });
const check = (blocks, length, every = 1, at = { few: 0 }) =>
  slide({ levels: new SlidingQuantile(MEDIAN, at), level: median, blocks, length, every });
const repeat = (count, record) => Array.from({ length: count }, (_, i) => record(i));

describe('the sliding median equals sorting', () => {
  test('for any blocks and window, however seldom it is asked', () => {
    const length = fc.integer({ min: 1, max: 8 });
    fc.assert(fc.property(histories, length, fc.constantFrom(1, 1, 3), sizes, check), { numRuns: 250 });
  });

  test('when every key has an even count, often half above and half below', () => {
    const pair = fc.tuple(fc.nat(3), fc.nat(30), fc.integer({ min: 20, max: 50 }));
    const block = fc
      .array(pair, { maxLength: 4 })
      .map((pairs) => pairs.flatMap(([key, ...values]) => values.map((value) => [key, value])));
    const blocks = fc.array(block, { minLength: 20, maxLength: 40 });
    fc.assert(
      fc.property(blocks, fc.integer({ min: 1, max: 10 }), (history, length) => check(history, length)),
      { numRuns: 100 },
    );
  });

  test.each([0, 5000, 3_000_001, GREATEST - 2])(
    'when %i is so common that its bin is tallied, twice over',
    (common) => {
      const near = fc.integer({ min: Math.max(0, common - 2), max: common + 2 });
      const few = fc.array(fc.tuple(fc.nat(8), fc.oneof(near, fc.nat(GREATEST))), { minLength: 1, maxLength: 30 });
      const crowds = [5000, 5000, 3000, 0, 0, 0, 0, 9000, 10, 0];
      fc.assert(
        fc.property(fc.array(few, { minLength: crowds.length, maxLength: crowds.length }), (others) => {
          check(
            others.map((records, at) => [...repeat(crowds[at], (i) => [i % 5, common]), ...records]),
            3,
          );
        }),
        { numRuns: 4 },
      );
    },
  );

  test.each([
    [0, 1],
    [0, 20_000],
    [3_000_000, 3_000_001],
    [1, GREATEST],
  ])('when the median flips between the common values %i and %i', (low, high) => {
    // Key 0 holds only the low value, key 1 only the high one, and keys 2 and 3 both.
    const balanced = repeat(6000, (i) =>
      i % 2 ? [i % 3 ? 1 : 2 + (i % 4 > 1), high] : [i % 3 ? 0 : 2 + (i % 4 > 1), low],
    );
    const tips = [[low], [high, high], [low], [low, low], [high, high, high], [], [low, low], [high]];
    check(
      tips.map((values) => [...balanced, ...values.map((value) => [3, value])]),
      3,
    );
  });

  test('when the queues fill more than one page of the pool', () => {
    const blocks = repeat(4, (block) => repeat(100_000, (i) => [i % 7, ((block * 100_000 + i) * 7919) % 3_000_017]));
    check(blocks, 3, 2);
  });

  test('for the greatest key, and refuses the next', () => {
    const block = [
      [MAX_KEYS - 1, GREATEST],
      [0, GREATEST - 1],
    ];
    check([block], 1);
    expect(() => new SlidingQuantile(MEDIAN).add(columns([[MAX_KEYS, 1]]))).toThrow(/at most \d+ keys/);
  });
});

test('a sliding percentile equals sorting, for any blocks and window', () => {
  const percents = fc.oneof(fc.integer({ min: 1, max: 99 }), fc.constantFrom(1, 2, 98, 99));
  const property = fc.property(
    percents,
    histories,
    fc.integer({ min: 1, max: 8 }),
    sizes,
    (percent, blocks, length, at) =>
      slide({
        levels: new SlidingQuantile({ percent, isAveraged: false }, at),
        level: percentile(percent),
        blocks,
        length,
      }),
  );
  fc.assert(property, { numRuns: 150 });
});

test.each([1, 10, 90, 99])(
  'p%i follows values that drift out of its band, in a window too large to sample whole',
  (percent) => {
    const drifting = (step) => repeat(2500, (i) => [i % 7, 40_000 * Math.abs(step - 5) + ((i * 7919) % 100_003)]);
    const levels = new SlidingQuantile({ percent, isAveraged: false });
    slide({ levels, level: percentile(percent), blocks: repeat(10, drifting), length: 4 });
  },
);

test('a median over packed blocks that keeps only the keys near to straddling still equals sorting', () => {
  fc.assert(
    fc.property(histories, fc.integer({ min: 1, max: 8 }), fc.nat(40), (blocks, length, askedAt) => {
      const [levels, packer, packed] = [new SlidingQuantile(MEDIAN, { few: 4, many: 2 }), new BlockPacker(), []];
      for (const [step, records] of blocks.entries()) {
        levels.add(packed[packed.push(packer.pack(columns(records))) - 1]);
        if (step >= length) levels.remove(packed[step - length]);
        // Asking for a key's level brings all keys back.
        const expectSome = step === askedAt ? expectLevels : expectVerdicts;
        expectSome(levels, blocks.slice(Math.max(0, step - length + 1), step + 1).flat(), median);
      }
    }),
    { numRuns: 150 },
  );
});

test('an averaged quantile other than the median settles a key that straddles it', () => {
  const levels = new SlidingQuantile({ percent: 75, isAveraged: true });
  levels.add(columns([1, 2, 3, 100].map((value) => [0, value]).concat([4, 5, 6, 7].map((value) => [1, value]))));
  expect(levels.overall()).toEqual({ numerator: 13n, denominator: 2n });
  expect([...levels.verdicts()].slice(0, 2)).toEqual([2, 1]);
});

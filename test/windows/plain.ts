// The plain versions that src/windows must equal: keep every record, and sort or sum again for each answer.
import fc from 'fast-check';
import { expect } from 'vitest';
import { ABOVE, ABSENT, NOT_ABOVE } from '../../src/windows/levels.js';

export const GREATEST = 2 ** 31 - 1;

/** Records are `[key, value]` pairs. */
export const columns = (records) => ({
  keys: Int32Array.from(records, ([key]) => key),
  values: Int32Array.from(records, ([, value]) => value),
});

export function median(values) {
  const sorted = Float64Array.from(values).sort();
  return { numerator: BigInt(sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]), denominator: 2n };
}

export const percentile = (percent) => (values) => {
  const sorted = Float64Array.from(values).sort();
  return { numerator: BigInt(sorted.find((_, i) => 100 * (i + 1) >= sorted.length * percent)), denominator: 1n };
};

export const mean = (values) => ({
  numerator: values.reduce((sum, value) => sum + BigInt(value), 0n),
  denominator: BigInt(values.length),
});

export function valuesByKey(records) {
  const byKey = new Map();
  for (const [key, value] of records) {
    if (!byKey.has(key)) byKey.set(key, []);
    byKey.get(key).push(value);
  }
  return byKey;
}

const excess = (a, b) => a.numerator * b.denominator - b.numerator * a.denominator;

/** Checks all that `levels` can tell against `level` applied to the window's records. */
export function expectLevels(levels, records, level) {
  expectVerdicts(levels, records, level);
  const byKey = valuesByKey(records);
  for (const [key, values] of byKey) {
    const own = level(values);
    expect(levels.levelOf(key)).toBe(Number(own.numerator) / Number(own.denominator));
  }
  if (!byKey.has(0)) expect(levels.levelOf(0)).toBeUndefined();
}

/** The same, but for the keys' own levels. */
export function expectVerdicts(levels, records, level) {
  const overall = records.length === 0 ? undefined : level(records.map(([, value]) => value));
  expect(levels.size).toBe(records.length);
  if (overall) expect(excess(levels.overall(), overall)).toBe(0n);
  else expect(levels.overall()).toBeUndefined();

  const expected = new Map();
  for (const [key, values] of valuesByKey(records)) {
    expected.set(key, excess(level(values), overall) > 0n ? ABOVE : NOT_ABOVE);
  }
  const actual = new Map();
  levels.verdicts().forEach((verdict, key) => {
    if (verdict !== ABSENT) actual.set(key, verdict);
  });
  expect(actual).toEqual(expected);
}

const around = (centre, reach) => fc.integer({ min: centre - reach, max: Math.min(GREATEST, centre + reach) });
const powerOfTwo = fc.integer({ min: 2, max: 31 }).chain((bits) => around(2 ** bits - 1, 2));

/** One history draws from one of these, so that its values meet: in ties, in one bin, or at the edges of bins. */
const valueShapes = [
  fc.integer({ min: 0, max: 3 }),
  fc.integer({ min: 1, max: 40 }),
  fc.constantFrom(1, GREATEST),
  around(8192, 6),
  around(3_000_000, 700),
  around(GREATEST, 5000),
  powerOfTwo,
  fc.integer({ min: 1, max: GREATEST }),
];

/** Blocks in which few keys take part, so that keys leave the window and return, with some blocks empty. */
export const histories = fc
  .tuple(fc.constantFrom(...valueShapes), fc.constantFrom(0, 2, 6, 70), fc.constantFrom(2, 6, 40))
  .chain(([value, maxKey, maxLength]) =>
    fc.array(fc.array(fc.tuple(fc.nat(maxKey), value), { maxLength, size: 'max' }), { maxLength: 30, size: 'max' }),
  );

/** Slides a window of `length` blocks over `blocks` and out past their end, and checks it after every `every` steps. */
export function slide({ levels, level, blocks, length, every = 1, toBlock = columns }) {
  for (let step = 0; step < blocks.length + length; step++) {
    if (step < blocks.length) levels.add(toBlock(blocks[step]));
    if (step >= length) levels.remove(toBlock(blocks[step - length]));
    if (step % every === 0) expectLevels(levels, blocks.slice(Math.max(0, step - length + 1), step + 1).flat(), level);
  }
  expectLevels(levels, [], level);
}

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { HEADER, oracle } from './oracle.js';
import { hasRealData, REAL_CASES } from './real-data.js';
import { linesOf, load, T0, textOf, work } from './rows.js';

/** Brute force takes quadratic time, so a longer recording is checked by its start. */
const MOST_LINES = 34_000;

test.skipIf(!hasRealData).each(REAL_CASES)('the oracle gives $name', ({ file, options, expected }) => {
  const lines = linesOf(readFileSync(file, 'utf8'));
  if (lines.length <= MOST_LINES) return expect(oracle(lines, options).csv).toBe(expected());
  // The batch in which the recording is cut short is not whole, so it is left out on both sides.
  const { csv } = oracle(lines.slice(0, MOST_LINES), options);
  const cut = Number(linesOf(csv).at(-1).split(',')[1]);
  const before = (text) => linesOf(text).filter((line) => Number(line.split(',')[1]) < cut);
  expect(before(csv).length).toBeGreaterThan(100);
  expect(before(csv)).toEqual(before(expected()));
});

test('the oracle gives a case worked out on paper', () => {
  const rows = [load(0, 1), load(0, 2), load(0, 9), load(0, 3, 1), load(1, 10), load(1, '0.0005', 0, 1)];
  const dropped = [load(1, '10.0004'), load(1, '0.0004'), load(1, -1), work(9), load(0, 5), 'oops'];
  const { csv, counts } = oracle([...rows, ...dropped], { model: 'all', window: '2s' });
  expect(csv).toBe(
    textOf([
      HEADER,
      `${T0 - 1},${T0 + 1},mean,0,2,1,50.00,3.7500`,
      `${T0 - 1},${T0 + 1},median,0,2,1,50.00,2.5000`,
      `${T0 - 1},${T0 + 1},mean-of-medians,0,2,1,50.00,2.5000`,
      `${T0},${T0 + 2},mean,0,2,1,50.00,4.1668`,
      `${T0},${T0 + 2},mean,1,1,0,0.00,4.1668`,
      `${T0},${T0 + 2},median,0,2,2,100.00,2.5000`,
      `${T0},${T0 + 2},median,1,1,0,0.00,2.5000`,
      `${T0},${T0 + 2},mean-of-medians,0,2,1,50.00,3.3335`,
      `${T0},${T0 + 2},mean-of-medians,1,1,0,0.00,3.3335`,
    ]),
  );
  expect(counts).toEqual({ accepted: 6, duplicate: 1, zero: 1, negative: 1, work: 1, late: 1, invalid: 1 });
});

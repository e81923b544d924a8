import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ClockGuard } from '../../src/readings/clock-guard.js';
import { cut, pieceSizes } from '../support/chunks.js';
import { T0 } from '../support/rows.js';

const YEAR = 365 * 86_400;

/** Rows are `[second, plug]`. */
const blockOf = (rows) => ({
  rows: {
    times: Float64Array.from(rows, ([second]) => (T0 + second) * 1000),
    keys: Int32Array.from(rows, ([, plug]) => plug),
    values: new Int32Array(rows.length),
  },
});

/** `count` rows from `second` on, ten plugs a second. */
const from = (second, count) => Array.from({ length: count }, (_, i) => [second + Math.floor(i / 10), i % 10]);

function judge(blocks, state) {
  const guard = new ClockGuard(state);
  return [...blocks.flatMap((block) => guard.admit(block)), ...guard.flush()];
}

/** The indexes of the rows that are judged to be from the future. */
function futureOf(rows, sizes = [Infinity]) {
  const blocks = cut(rows, sizes).map(blockOf);
  const judged = judge(blocks);
  expect(judged.map(({ block }) => blocks.indexOf(block))).toEqual([...blocks.keys()]);
  let before = 0;
  return judged.flatMap(({ block, future }) => {
    const indexes = future.map((index) => before + index);
    before += block.rows.keys.length;
    return indexes;
  });
}

test.each([
  ['a row exactly a minute ahead', [...from(0, 10), [60, 0], ...from(1, 20)], []],
  ['a row just over a minute ahead', [...from(0, 10), [61, 0], ...from(1, 20)], [10]],
  ['a wrong first row', [[YEAR, 0], ...from(0, 20)], [0]],
  ['a few wrong rows together', [...from(0, 10), ...from(YEAR, 3), ...from(1, 20)], [10, 11, 12]],
  [
    'one plug that repeats its wrong time',
    [...from(0, 10), ...Array(30).fill([YEAR, 3]), ...from(1, 50)],
    [...Array(30).keys()].map((i) => 10 + i),
  ],
  ['a clock that is wrong again in the last row', [...from(0, 10), [YEAR, 3], ...from(1, 20), [YEAR + 3, 3]], [10, 31]],
  ['a real gap', [...from(0, 10), ...from(YEAR, 50)], []],
  ['a real gap with a straggler from before it', [...from(0, 10), ...from(YEAR, 5), [0, 0], ...from(YEAR + 1, 50)], []],
  ['a wrong row just after a real gap', [...from(0, 10), [YEAR, 0], [9 * YEAR, 1], ...from(YEAR, 50)], [11]],
  ['a plug that reports every five minutes', Array.from({ length: 20 }, (_, i) => [300 * i, 0]), []],
])('judges %s', (_, rows, future) => expect(futureOf(rows)).toEqual(future));

test('holds a doubtful row until the next rows decide', () => {
  const guard = new ClockGuard();
  expect(guard.admit(blockOf(from(0, 20)))).toHaveLength(1);
  expect(guard.admit(blockOf([[YEAR, 0]]))).toEqual([]);
  expect(guard.isHolding).toBe(true);
  expect(guard.admit(blockOf(from(2, 10))).map(({ future }) => future)).toEqual([[0], []]);
  expect(guard.isHolding).toBe(false);
});

test('finds exactly the wrong rows that are strewn through an ordinary stream', () => {
  const strewn = fc.array(fc.tuple(fc.integer({ min: 6, max: 30 }), fc.integer({ min: 200, max: 50 * YEAR })));
  fc.assert(
    fc.property(strewn, pieceSizes, (wrongs, sizes) => {
      const rows = [];
      const expected = wrongs.map(([after, lead], second) => {
        const index = rows.push([second + lead, 3]) - 1;
        rows.push(...Array.from({ length: after }, (_, plug) => [second, plug]));
        return index;
      });
      expect(futureOf(rows, sizes)).toEqual(expected);
    }),
  );
});

const disorder = fc
  .array(fc.tuple(fc.constantFrom(0, 0, 30, 61, 100, 500, YEAR, 2 * YEAR, -T0), fc.integer({ min: 1, max: 25 })))
  .map((runs) => runs.flatMap(([second, count]) => from(second, count)));

test('verdicts do not depend on where blocks are cut', () => {
  fc.assert(
    fc.property(disorder, pieceSizes, (rows, sizes) => {
      expect(futureOf(rows, sizes)).toEqual(futureOf(rows));
    }),
    { numRuns: 300 },
  );
});

test('a guard that starts from a stored state goes on as the first one did', () => {
  fc.assert(
    fc.property(disorder, pieceSizes, fc.nat(), (rows, sizes, pick) => {
      fc.pre(rows.length > 0);
      const blocks = cut(rows, sizes).map(blockOf);
      const at = pick % blocks.length;
      const rest = judge(blocks).slice(at);
      expect(judge(blocks.slice(at), JSON.parse(JSON.stringify(rest[0].before)))).toEqual(rest);
    }),
  );
});

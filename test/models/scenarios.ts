// Random recordings and flags, shaped so that the hard cases are common.
import fc from 'fast-check';
import { load, work } from '../support/rows.js';

const thousandths = (min, max) => fc.integer({ min, max }).map((milliwatts) => (milliwatts / 1000).toFixed(3));

/** One recording draws from one of these. Few distinct values make ties and duplicates. */
const VALUES = [
  fc.constantFrom('1', '2', '3'),
  fc.constantFrom('0', '0', '0', '0.001', '0.002', '-1'),
  fc.constantFrom('0.0004', '0.0005', '0.0015', '1.0005', '1.001', '1.00049', '-0.0004', '-0.0006'),
  thousandths(20_000, 20_012),
  thousandths(-5, 3_000_000),
  fc.oneof(thousandths(1, 3), thousandths(2 ** 31 - 4, 2 ** 31 - 1)),
];

const INTERVALS_MS = [500, 1000, 1500, 2000, 3000, 6000, 7000, 30_000];

function recordings({ interval, value, plugs, inOrder }) {
  const seconds = Math.ceil(interval / 1000);
  const row = fc.record({
    // Most rows share their second. A few follow a gap of some batches, of more than any window, or of years.
    step: fc.oneof(
      { weight: 30, arbitrary: fc.constant(0) },
      { weight: 10, arbitrary: fc.integer({ min: 1, max: seconds }) },
      { weight: 2, arbitrary: fc.integer({ min: seconds, max: 12 * seconds }) },
      { weight: 1, arbitrary: fc.constantFrom(3600, 100_000_000) },
    ),
    behind: inOrder ? fc.constant(0) : fc.oneof({ weight: 5, arbitrary: fc.constant(0) }, fc.nat(8)),
    plug: fc.nat(plugs - 1),
    value,
    extra: fc.constantFrom(...Array(12).fill('none'), 'repeat', 'work', 'junk'),
  });
  return fc.array(row, { minLength: 1, maxLength: 120, size: 'max' }).map(toLines);
}

function toLines(rows) {
  let now = 0;
  // No row falls back across a gap, where it would rightly cast doubt on the clock of those before it.
  let floor = 0;
  return rows.flatMap(({ step, behind, plug, value, extra }) => {
    now += step;
    if (step > 40) floor = now;
    // Plug and household numbers repeat between houses, and house 10 sorts after house 2.
    const line = load(Math.max(floor, now - behind), value, plug >> 2, [2, 10, 0][plug % 3], (plug >> 1) & 1);
    return [line, ...{ none: [], repeat: [line], work: [work(now + 500)], junk: ['1,2,3'] }[extra]];
  });
}

const percentile = fc.oneof(fc.integer({ min: 1, max: 99 }), fc.constantFrom(1, 25, 50, 90, 99)).map((n) => `p${n}`);
const models = fc.oneof(
  fc.constantFrom('all', 'all', 'mean', 'median', 'mean-of-medians'),
  fc
    .array(fc.oneof({ weight: 4, arbitrary: percentile }, fc.constant('all')), { minLength: 1, maxLength: 4 })
    .map(String),
);

/** `{ lines, options }`, with options as the oracle takes them. */
export const scenarios = ({ inOrder }) =>
  fc
    .record({
      interval: fc.constantFrom(...INTERVALS_MS),
      value: fc.constantFrom(...VALUES),
      plugs: fc.constantFrom(1, 2, 4, 12),
    })
    .chain((shape) =>
      fc.record({
        lines: recordings({ ...shape, inOrder }),
        options: fc.record({
          model: models,
          interval: fc.constant(`${shape.interval}ms`),
          window: fc
            .uniqueArray(fc.integer({ min: 1, max: 10 }), { minLength: 1, maxLength: 3 })
            .map((batches) => batches.map((count) => `${count * shape.interval}ms`).join()),
          keepZeros: fc.boolean(),
          emit: fc.constantFrom('all', 'all', 'changes'),
          lateness: fc.constantFrom('0s', '0s', '500ms', '3s'),
        }),
      }),
    );

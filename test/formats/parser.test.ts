import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseDebsLine } from '../../src/formats/debs-line.js';
import { scaleDecimal } from '../../src/formats/decimal.js';
import { Parser } from '../../src/formats/parser.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { NAMED_PROBLEMS } from '../../src/readings/row-counters.js';
import { load, T0, textOf } from '../support/rows.js';

/** What the parser makes of some lines, and how many load rows its fast loop took. */
function parse(lines) {
  const registry = new PlugRegistry();
  const parser = new Parser(registry);
  const { rows, ...parsed } = parser.parse(Buffer.from(textOf(lines)));
  const readings = Array.from(rows.keys, (key, at) => ({
    time: rows.times[at],
    milliwatts: rows.values[at],
    ...registry.plugs[key],
  }));
  const result = { readings, lines: parsed.lines, skipped: parsed.skipped, problems: parsed.problems };
  return { result, registry, fast: parser.lineSpans().filter((start) => start >= 0).length };
}

/** The same, by the tolerant parser alone. */
function parseTolerantly(lines) {
  const parsed = lines.map((line, at) => ({ ...parseDebsLine(line), line: at + 1 }));
  const ofKind = (wanted) => parsed.filter(({ kind }) => kind === wanted);
  return {
    readings: ofKind('load').map(({ reading }) => reading),
    lines: lines.length,
    skipped: { work: ofKind('work').length, invalid: ofKind('invalid').length, unavailable: 0 },
    problems: ofKind('invalid')
      .slice(0, NAMED_PROBLEMS)
      .map(({ line, cause }) => ({ line, cause })),
  };
}

const digits = (minLength, maxLength) => fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength });
const decimal = (whole, fraction) =>
  fc.tuple(digits(1, whole), digits(0, fraction)).map((parts) => parts.filter((part) => part !== '').join('.'));
const small = fc.nat(40);
const plainColumns = fc.tuple(
  fc.nat(),
  fc.constantFrom(T0, T0, T0 + 1, T0 + 1000, T0 + 1e6, T0 + 1e9),
  decimal(6, 3),
  fc.constantFrom(0, 1, 1),
  small,
  small,
  small,
);
const plainLine = fc.tuple(plainColumns, fc.constantFrom('', '\r')).map(([columns, end]) => columns.join() + end);

/** Columns on both sides of each limit of the fast loop. */
const oddColumn = fc.oneof(
  digits(0, 12),
  decimal(8, 6),
  fc.constantFrom(
    '32767',
    '32768',
    '007',
    '4294967297',
    '2147483.647',
    '2147483.648',
    '5.',
    '.5',
    '-1',
    '1e3',
    'é',
    ' 1',
  ),
);
const oddLine = fc.tuple(plainColumns, fc.nat(6), oddColumn).map(([columns, at, odd]) => columns.with(at, odd).join());
const damagedLine = fc
  .tuple(plainLine, fc.nat(45), fc.constantFrom(0, 1, 99), fc.constantFrom('', ...',. \r\0/:x9'))
  .map(([line, at, lost, put]) => line.slice(0, at) + put + line.slice(at + lost));

describe('the fast loop', () => {
  test('takes every plain row, and reads it as the tolerant parser does', () => {
    fc.assert(
      fc.property(fc.array(plainLine, { maxLength: 40 }), (lines) => {
        const { result, fast } = parse(lines);
        expect(result).toEqual(parseTolerantly(lines));
        expect(fast).toBe(result.readings.length);
      }),
      { numRuns: 200 },
    );
  });

  test('never disagrees with the tolerant parser on odd or damaged rows', () => {
    fc.assert(
      fc.property(fc.array(fc.oneof(plainLine, oddLine, damagedLine), { maxLength: 30, size: 'max' }), (lines) => {
        expect(parse(lines).result).toEqual(parseTolerantly(lines));
      }),
      { numRuns: 1500 },
    );
  });

  test('gives each plug one index, whichever path reads it, as its table grows', () => {
    const lines = Array.from({ length: 20_000 }, (_, i) => load(0, 1, i % 29, Math.floor(i / 899), i % 31));
    const all = [...lines, ...lines.map((line) => line.replaceAll(',', ', ')), ...lines];
    const { result, registry, fast } = parse(all);
    expect(fast).toBe(2 * lines.length);
    expect(registry.plugs).toHaveLength(lines.length);
    expect(result).toEqual(parseTolerantly(all));
  });
});

describe('the tolerant parser', () => {
  const reading = { time: T0 * 1000, milliwatts: 19_927, plug: '11', household: '2', house: '3' };

  test.each([
    `7,${T0},19.927,1,11,2,3`,
    `${T0},19.927,1,11,2,3`,
    `  ${T0} 19.927\t1   11  2  3\r`,
    `\ufeff7, ${T0}, 19.927, 1, 011, 02, 003`,
    `7,${T0},1.9927e1,1,11,2,3`,
  ])('reads %j', (line) => expect(parseDebsLine(line)).toMatchObject({ kind: 'load', reading }));

  test.each(['', ' \r', 'id,timestamp,value,property,plug_id,household_id,house_id'])('sees no row in %j', (line) =>
    expect(parseDebsLine(line)).toEqual({ kind: 'nothing' }),
  );

  test.each([
    [`7,${T0},1,1,11,2`, /6 columns/],
    [`7,${T0},1,1,11,2,3,4`, /8 columns/],
    [`7,${T0}000,1,1,11,2,3`, /timestamp/],
    [`7,${T0},NaN,1,11,2,3`, /value/],
    [`7,${T0},0x10,1,11,2,3`, /value/],
    [`7,${T0},2147483.648,1,11,2,3`, /limit/],
    [`7,${T0},1,1,11,2,`, /house/],
  ])('refuses %j', (line, cause) => expect(parseDebsLine(line).cause).toMatch(cause));

  test('rounds a value half up from its digits', () => {
    const fraction = fc.oneof(
      digits(0, 8),
      fc.tuple(digits(3, 3), fc.constantFrom('5', '500', '49999999999999999999', '501')).map((parts) => parts.join('')),
    );
    fc.assert(
      fc.property(fc.constantFrom('', '-'), digits(1, 6), fraction, (sign, whole, decimals) => {
        // The result r is right when r − ½ ≤ exact < r + ½.
        const unit = 10n ** BigInt(decimals.length);
        const twiceExact = 2000n * BigInt(sign + whole + decimals);
        const twice = 2n * BigInt(scaleDecimal(`${sign}${whole}.${decimals}`, 3));
        return (twice - 1n) * unit <= twiceExact && twiceExact < (twice + 1n) * unit;
      }),
      { numRuns: 2000 },
    );
  });
});

// Random ways of writing rows, and rows written in them: mostly usual values, and now and then one that changes how
// a text is read.

import fc from 'fast-check';
import { NO_DEVICES } from '../../src/readings/devices.js';

const words = (text) => text.trim().split(/\s+/);
const oneOf = (text) => fc.constantFrom(...words(text).map((word) => word.replaceAll('~', ' ')));
const digits = (least, most) => fc.stringMatching(new RegExp(`^[0459][04599]{${least - 1},${most - 1}}$`));
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));

const seconds = fc.integer({ min: 1_700_000_000, max: 1_700_000_003 });
const date = oneOf('2024-02-29 2024-02-29 2023-10-29 2024-03-31 2024-07-01');
const clock = joined(oneOf('02:30 02:30 00:00 23:59'), oneOf(':00 :00 :07 :59'));
const fraction = fc.oneof(fc.constant(''), joined('.', digits(1, 10)));
const TIMES = [
  seconds.map(String),
  joined(seconds, fraction),
  joined(seconds, fc.oneof(digits(3, 3), digits(6, 6), digits(9, 9))),
  joined(date, 'T', clock, 'Z'),
  joined(date, oneOf('T ~'), clock, fraction, oneOf('Z +01:00 -0530 +02')),
  joined(date, oneOf('T ~'), clock),
  joined(oneOf('29.02.2024 13.07.2024'), ' ', clock),
];
const whole = fc.oneof(fc.nat(3), fc.nat(3000));
const NUMBERS = [
  whole.map(String),
  joined(
    oneOf('~ ~ ~ -').map((sign) => sign.trim()),
    whole,
    fc.oneof(fraction, joined('.', digits(14, 18))),
  ),
  joined(whole, oneOf(',5 ,125 ,0005')),
];
const NAMES = [
  fc.nat(12).map(String),
  oneOf('fridge tv living~room Küche plug-1 a washing_machine_in_the_cellar 冷蔵庫'),
  oneOf('sensor.tv_power sensor.oven_power_kw sensor.hall_temperature lamp'),
  oneOf('007 7 08 fridge'),
];
const VALUES = {
  time: TIMES,
  load: NUMBERS,
  name: NAMES,
  measure: [oneOf('0 1 1'), oneOf('power power energy'), oneOf('reading status')],
  unit: [oneOf('W kW mW kWh')],
  other: [...NUMBERS, ...NAMES, ...TIMES, oneOf('true false'), fc.uuid()],
};
const ODD = oneOf(String.raw`
  ~ null unavailable NaN undefined 1 0 1.0 01 12~W 2kW 3Wh 1e3 1e-7 .5 5. +4 -0 2147483.647 2147483.648 99999999 35000.12345
  45000 999999999 17000000000 1700000000 9999999999.9999999 20240229120000 2024-02-30T00:00:00Z 2024-02-29 12:30
  2024-02-29T24:00:00Z 1969-12-31T00:00:00Z 2024-02-29T02:30 2024-02-29T02:30:00z 2024-02-29T02:30:00+1 1,234 1.234,5
  a,b a;b a|b a=b a"b a\b \u0041 #x {x} [1] power house plug time _time table ~x x~ ${'\t'} ${'x'.repeat(201)}
  hold-ends sensor.fan_power`);

const HEADINGS = {
  time: oneOf('timestamp time ts t Time last_changed when'),
  load: oneOf('watts power value Power~(kW) state v load fridge_power P'),
  plug: oneOf('plug device plug_id sensor entity_id name id outlet'),
  house: oneOf('house house_id home dataid'),
  household: oneOf('household flat'),
  measure: oneOf('property type kind'),
  unit: oneOf('unit'),
  other: oneOf('voltage seq note rssi foo tv_power lamp energy id U date 7'),
};

function column(role, values) {
  return fc.record({
    heading: HEADINGS[role],
    values: fc.constantFrom(...VALUES[values]),
    isQuoted: fc.constantFrom(false, false, false, true),
    parent: fc.constantFrom('', '', '', '', '', 'data', 'ENERGY'),
  });
}
const maybe = (arbitrary, percent) =>
  fc.tuple(fc.noBias(fc.nat(99)), arbitrary).map(([n, one]) => (n < percent ? [one] : []));

const anyColumns = fc
  .tuple(
    maybe(column('time', 'time'), 85),
    maybe(column('load', 'load'), 100),
    maybe(column('plug', 'name'), 85),
    maybe(column('house', 'name'), 40),
    maybe(column('household', 'name'), 15),
    maybe(column('measure', 'measure'), 15),
    maybe(column('unit', 'unit'), 10),
    maybe(column('other', 'other'), 40),
    maybe(column('other', 'load'), 25),
  )
  .chain((all) => fc.shuffledSubarray(all.flat(), { minLength: all.flat().length }));

const debsColumns = fc
  .tuple(fc.constantFrom(TIMES[0], ...TIMES), fc.constantFrom(NAMES[0], ...NAMES), fc.nat(1))
  .map(([time, name, from]) =>
    [fc.nat().map(String), time, NUMBERS[1], VALUES.measure[0], name, NAMES[0], NAMES[0]]
      .map((values, at) => ({
        values,
        heading: words('id timestamp value property plug_id household_id house_id')[at],
      }))
      .slice(from),
  );

export const formOf = (separators) =>
  fc.record({
    columns: fc.oneof({ arbitrary: anyColumns, weight: 6 }, { arbitrary: debsColumns, weight: 1 }),
    separator: fc.constantFrom(...separators),
    space: fc.constantFrom('', '', ' '),
    hasHeader: fc.constantFrom(true, true, false),
    lineEnd: fc.constantFrom('\n', '\n', '\r\n'),
  });

/** Each row as its cells' values. */
export function rowsIn({ columns }, minLength, maxLength) {
  const cell = ({ values }) =>
    fc.oneof({ arbitrary: values, weight: 12 * columns.length }, { arbitrary: ODD, weight: 1 });
  return fc.array(fc.tuple(...columns.map(cell)), { minLength, maxLength, size: 'max' });
}

export function headerOf({ columns, separator, hasHeader, lineEnd }) {
  return hasHeader && separator !== 'json' ? columns.map(({ heading }) => heading).join(separator) + lineEnd : '';
}

/** `gap` stands between the members of an object. */
export function lineOf({ columns, separator, space }, values, gap = space) {
  if (separator !== 'json')
    return values.map((value, at) => (columns[at].isQuoted ? `"${value}"` : value)).join(separator + space);
  const members = values.map((value, at) => {
    const { heading, isQuoted, parent } = columns[at];
    const isBare = !isQuoted && /^(-?[\d.e-]+|true|false|null|NaN)$/.test(value);
    const member = `"${heading}":${space}${isBare ? value : `"${value}"`}`;
    return parent ? `"${parent}":{${member}}` : member;
  });
  return `{${gap}${members.join(`,${gap}`)}${gap.slice(0, 1)}}`;
}

const DEVICES = [
  ['fridge', { unit: 'kW', house: 'flat' }],
  ['007', { plug: 'bond' }],
  ['1', { unit: 'mW' }],
];

export const formatOptions = fc.oneof(
  fc.constant({}),
  fc.constant({ timezone: 'Europe/Berlin' }),
  fc.constantFrom(
    { devices: { ...NO_DEVICES, devices: DEVICES } },
    { unit: 'kW', timezone: 'UTC' },
    { decimal: ',' },
    { entity: ['*e*', '1'] },
    { loadColumn: '2' },
    { plugColumn: '1' },
  ),
);

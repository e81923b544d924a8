import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { recordingSource } from '../../src/receiver/recording.js';
import { runJob } from '../support/job.js';
import { oracle } from '../support/oracle.js';
import { textOf } from '../support/rows.js';
import { open } from './reading.js';

const START = Date.parse('2024-03-14T13:00:00Z') / 1000;
const HEADER = 'id,timestamp,value,property,plug_id,household_id,house_id';
const ROWS = Array.from({ length: 48 }, (_, id) => ({
  id,
  time: START + Math.floor(id / 6),
  watts: (1 + ((id * 7919) % 19_997)) / 10,
  plug: id % 6,
  house: id % 2 ? 'Müller €' : '12',
}));
const debs = ({ id, time, watts, plug, house }) => [id, time, watts, 1, plug, 0, house];
const LINES = ROWS.map((row) => debs(row).join());
const CLEAN = textOf([HEADER, ...LINES]);

// The oracle knows only numbered houses.
const EXPECTED = oracle(
  LINES.map((line) => line.replace('Müller €', '99')),
  { model: 'all' },
).csv.replaceAll(',99,', ',Müller €,');

const table = (header, spell, separator = ',') => textOf([header, ...ROWS.map((row) => spell(row).join(separator))]);
const timed = (spell) => table(HEADER, (row) => debs({ ...row, time: spell(row.time) }));
const valued = (spell, separator = ',', heading = 'value') =>
  table(
    HEADER.replace('value', heading).replaceAll(',', separator),
    (row) => debs({ ...row, watts: spell(row.watts) }),
    separator,
  );
const iso = (time) => new Date(time * 1000).toISOString();
const second = (time) => `0${time - START}`;
const utf16 = (text) => Buffer.from(text, 'utf16le');
const short = ({ time, watts, plug, house }) => [time, plug, house, watts];
const BERLIN = { timezone: 'Europe/Berlin' };

test.each([
  ['no change', CLEAN],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', utf16(`\ufeff${CLEAN}`)],
  ['UTF-16 without a mark', utf16(CLEAN)],
  ['big-endian UTF-16', utf16(CLEAN).swap16()],
  ['UTF-16 in gzip', gzipSync(utf16(`\ufeff${CLEAN}`))],
  ['Windows-1252', Buffer.from(CLEAN.replaceAll('€', '\x80'), 'latin1')],
  ['a named code page', Buffer.from(CLEAN.replaceAll('€', '\xa4'), 'latin1'), { encoding: 'iso-8859-15' }],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['no last line end', CLEAN.trimEnd()],
  ['a header in capitals', CLEAN.replace(HEADER, HEADER.toUpperCase())],
  ['another column order', table(HEADER.split(',').reverse().join(), (row) => debs(row).reverse())],
  [
    'house and plug swapped',
    table('id,timestamp,value,property,house_id,household_id,plug_id', (row) =>
      debs({ ...row, plug: row.house, house: row.plug }),
    ),
  ],
  ['a title', `Plug readings, March\nExported,2024-03-15\n\n${CLEAN}`],
  ['blank rows', CLEAN.replaceAll('\n', '\n\n,,,,,,\n')],
  ['quotes', CLEAN.replace(/[^,\n]+/g, '"$&"')],
  ['spaces', CLEAN.replaceAll(',', ' , ')],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['semicolons and no header', textOf(LINES).replaceAll(',', ';')],
  ['semicolons with decimal commas', valued((watts) => `${watts}`.replace('.', ','), ';')],
  ['thousands commas', valued((watts) => `"${watts.toLocaleString('en')}"`)],
  ['thousands points', valued((watts) => watts.toLocaleString('de'), ';')],
  ['thousands spaces', valued((watts) => watts.toLocaleString('fr'), ';')],
  [
    'whole numbers with a point',
    table(HEADER, (row) => debs(row).map((field) => (/^\d+$/.test(field) ? `${field}.0` : field))),
  ],
  ['exponents', valued((watts) => watts.toExponential().toUpperCase())],
  ['kilowatts by heading', valued((watts) => (watts / 1000).toFixed(4), ',', 'Power (kW)')],
  ['kilowatts by flag', valued((watts) => (watts / 1000).toFixed(4)), { unit: 'kW' }],
  ['units in the values', valued((watts) => (watts > 999 ? `${(watts / 1000).toFixed(4)} kW` : `${watts} W`))],
  ['extra columns', table(`note,${HEADER},voltage`, (row) => ['"a, b"', ...debs(row), 230])],
  ['no id or property', table('timestamp,plug_id,house_id,value', short)],
  ['columns by flag', table('a,b,c,d', short), { plugColumn: 'B', houseColumn: '3', loadColumn: 'd' }],
  [
    'NDJSON',
    textOf(
      ROWS.map(({ time, watts, plug, house }) =>
        JSON.stringify({ time: iso(time), plug, house, meter: { power: watts } }),
      ),
    ),
  ],
  ['milliseconds', timed((time) => time * 1000)],
  ['ISO 8601', timed(iso)],
  ['ISO 8601 with an offset', timed((time) => `2024-03-14T18:30:${second(time)}+05:30`)],
  ['local times', timed((time) => `2024-03-14 14:00:${second(time)}`), BERLIN],
  ['the day first', timed((time) => `14.03.2024 14:00:${second(time)}`), BERLIN],
  ['the month first', timed((time) => `3/14/24 9:00:${second(time)} AM`), { timezone: 'America/New_York' }],
  ['a month by name', timed((time) => `14-Mar-2024 14:00:${second(time)}`), { timezone: '+01:00' }],
  ['days as a spreadsheet counts', timed((time) => (time / 86_400 + 25_569).toFixed(8)), { timezone: 'UTC' }],
  [
    'date and time apart',
    table('Date,Time,Plug,House,Watts', (row) => ['2024-03-14', `14:00:${second(row.time)}`, ...short(row).slice(1)]),
    BERLIN,
  ],
  [
    'several files, each in its own form',
    [textOf(LINES.slice(0, 20)).trimEnd(), '', utf16(textOf([HEADER, ...LINES.slice(20)]).replaceAll(',', ';'))],
  ],
  ['a cut-off last row', `${CLEAN}48,${START + 7},19`, {}, { invalid: 1 }],
  ['a cut-off last name', `${CLEAN}48,${START + 7},19,1,0,0,1`, {}, { invalid: 1 }],
  [
    'a cut-off last value',
    `${table('time,plug,house,watts', (row) => short({ ...row, watts: row.watts.toFixed(1) }))}${START + 7},0,12,19`,
    {},
    { invalid: 1 },
  ],
])('%s gives the clean results', async (_, content, options = {}, others = {}) => {
  const { csv, counts } = await runJob([recordingSource(await open(content, options))], { model: 'all' });
  expect(counts).toEqual({ accepted: ROWS.length, ...others });
  expect(csv).toBe(EXPECTED);
});

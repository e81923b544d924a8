import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { OnceInput } from '../../src/recordings/input/once-input.js';
import { recognise } from '../../src/recordings/input/open-files.js';
import { readFiles, readInput } from '../formats/reading.js';
import { T0 } from '../support/rows.js';
import { zipOf } from './zip-file.js';

const csv = (watts) => `time,watts\n${T0},${watts}\n`;
const readZip = (bytes) => readFiles({ 'set.zip': bytes });
const parquet = Buffer.from(
  parquetWriteBuffer({
    columnData: [
      { name: 'time', data: [new Date(1000 * T0)] },
      { name: 'watts', data: [40.5] },
    ],
  }),
);
const SET = {
  'set/': '',
  'set/README.txt': 'Readings of two plugs',
  'set/fan/2022-3-10.csv': csv(21),
  'set/fan/2022-3-9.csv.gz': gzipSync(csv(20)),
  'set/.DS_Store': '\0\0\0\x01',
  '__MACOSX/set/._oven.parquet': '\0\x05\x16\x07',
  'set/oven.parquet': parquet,
  'set/more.zip': zipOf({ 'tv.csv': csv(50) }),
};
const LOADS = { fan: [20, 21], tv: [50], oven: [40.5] };

test.each([{}, { method: 0 }, { isZip64: true }])('the members of an archive are files, packed as %j', async (how) => {
  const { loads, notes, skipped } = await readZip(zipOf(SET, how));
  expect([loads, skipped]).toEqual([LOADS, {}]);
  expect(notes).toMatch(/set\.zip: passed over: "set\/README\.txt"$/m);
});

test('an archive may come through a pipe', async () => {
  const input = await recognise(new OnceInput('stdin', Readable.from([zipOf(SET)])), {});
  expect((await readInput(input)).loads).toEqual(LOADS);
});

test('a row that can not be read is named by its member and line', async () => {
  const { notes } = await readZip(zipOf({ 'a.csv': csv(1), 'b.csv': `${csv(1)}${csv(2)}${T0},much\n` }));
  expect(notes).toMatch(/set\.zip\/b\.csv, line 5: .*"much"/);
});

const changed = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');

test.each([
  ['a workbook', zipOf({ '[Content_Types].xml': '<Types/>', 'xl/workbook.xml': '' }), /is a workbook; save it as CSV/],
  ['no readings', zipOf({ LICENSE: 'MIT' }), /no file of readings, only LICENSE/],
  ['no member', zipOf({}), /no file of readings/],
  ['a password', zipOf({ 'a.csv': csv(1) }, { flags: 1 }), /a\.csv is encrypted/],
  ['another method', zipOf({ 'a.csv': csv(1) }, { method: 14 }), /a\.csv.*unpack/],
  ['no end', zipOf(SET).subarray(0, -30), /damaged or cut-off/],
  ['a changed byte', changed(zipOf({ 'a.csv': csv(777) }, { method: 0 }), ',777', ',778'), /damaged or cut-off/],
])('an archive with %s is refused', (_, bytes, message) => expect(readZip(bytes)).rejects.toThrow(message));

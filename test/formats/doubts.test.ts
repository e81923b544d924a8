import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatDebsLine, parseDebsLine } from '../../src/formats/debs-line.js';
import { Parser } from '../../src/formats/parser.js';
import { sniff } from '../../src/formats/sniff.js';
import { UNAVAILABLE } from '../../src/readings/marks.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { recordingSource } from '../../src/receiver/recording.js';
import { OnceInput } from '../../src/recordings/input/once-input.js';
import { recognise } from '../../src/recordings/input/open-files.js';
import { readRecording } from '../../src/recordings/recording.js';
import { runJob } from '../support/job.js';
import { load, steady, T0, textOf } from '../support/rows.js';
import { open, read } from './reading.js';

const seconds = (iso) => Date.parse(iso) / 1000;
const BERLIN = { timezone: 'Europe/Berlin' };

test.each([
  ['time,plug,watts\n01/02/2024 10:00,a,5\n', /day or the month first.*--date-order.*--timezone/],
  ['time,plug,watts\n13/02/2024 10:00Z,a,5\n02/13/2024 10:00Z,a,5\n', /--date-order/],
  [`time,plug,power_a,power_b\n${T0},a,5,6\n`, /power_a, power_b.*--load-column/],
  [`time,plug,energy_kwh\n${T0},a,5\n`, /--load-column/],
  [`time,nr,watts\n${T0},1,5\n${T0},2,6\n`, /--plug-column/],
  [`time;plug;watts\n${T0};a;1.234\n`, /"1.234".*--decimal/],
  [`time,plug,watts\n${T0},a,"1,234"\n`, /"1,234".*--decimal/],
  [`time,plug,power\n${`${T0},a,0.25\n`.repeat(30)}`, /--unit kW/],
  [gzipSync(textOf(steady(0, 99))).subarray(2), /binary/],
  ['PK\x03\x04', /workbook/],
  [Buffer.from('x'.repeat(3e6), 'utf16le'), /line 1 is longer/],
])('refusal %# names its cause and mend', (content, message) => expect(read(content)).rejects.toThrow(message));

test('a row far into the file settles the order of dates, and the decimal mark', async () => {
  const { rows } = await read(
    `time;plug;watts\n${'01/02/2024 10:00Z;a;1.234\n'.repeat(5000)}01/13/2024 10:00Z;a;1,5\n`,
  );
  expect(rows[0]).toEqual([seconds('2024-01-02T10:00Z'), 1234, 'a', 'main', 'home']);
});

test('a unit column tells loads from other sensors', async () => {
  const { rows } = await read(`time,sensor,value,unit\n${T0},a,5,W\n${T0},b,1.5,kW\n${T0},c,9,kWh\n${T0},d,21,°C\n`);
  expect(rows.map((row) => row[1])).toEqual([5, 1500]);
});

test('a row that can not be read is named by its own file and line', async () => {
  const input = await open([textOf(steady(0, 2)), `time,plug,watts\n${T0 + 2},a,5\n${T0 + 2},a,much\n`]);
  await expect(runJob([recordingSource(input)], { strict: true })).rejects.toThrow(/part2\.csv, line 3: .*"much"/);
});

describe('when the clocks change', () => {
  const local = (clocks) => textOf(['time,plug,watts', ...clocks.map((clock) => `2024-10-27 ${clock},a,5`)]);
  const CLOCKS = ['01:00', '01:30', '02:00', '02:30', '02:00', '02:30', '03:00', '03:30'];
  const TIMES = CLOCKS.map((_, at) => seconds('2024-10-26T23:00Z') + 1800 * at);
  const even = (_, at) => at % 2 === 0;

  test.each([
    ['oldest first', CLOCKS, TIMES],
    ['newest first', CLOCKS.toReversed(), TIMES.toReversed()],
    ['hourly', CLOCKS.filter(even), TIMES.filter(even)],
  ])('the order of rows settles the repeated hour: %s', async (_, clocks, times) => {
    expect((await read(local(clocks), BERLIN)).rows.map(([time]) => time)).toEqual(times);
  });

  test('a skipped time is invalid', async () => {
    expect((await read('time,plug,watts\n2024-03-31 02:30,a,5\n', BERLIN)).problems).toEqual([
      expect.stringMatching(/skipped/),
    ]);
  });

  test('reading resumes at any position, in any file, with the same times', async () => {
    const input = await open([`${load(0, 1)}\n`, local(CLOCKS.slice(0, 6)).trimEnd()], BERLIN);
    const passagesFrom = async (from) => {
      const passages = [];
      for await (const { chunk, position } of readRecording(input, { registry: new PlugRegistry(), from })) {
        passages.push({ position, times: [...chunk.rows.times] });
      }
      return passages;
    };
    const all = await passagesFrom();
    expect(all).toHaveLength(3);
    for (const [at, { position }] of all.entries()) expect(await passagesFrom(position)).toEqual(all.slice(at));
  });
});

describe("Home Assistant's history", () => {
  const HISTORY = textOf([
    'entity_id,state,last_changed,current_temperature',
    ...[
      'sensor.fridge_power,80.5',
      'sensor.fridge_power,unavailable',
      'sensor.fridge_energy,412.2',
      'sensor.fridge_power_factor,0.9',
      'sensor.power_strip_temperature,21',
      'sensor.tv_current_consumption,60',
      'sensor.kettle,2000',
      'switch.fridge_power,on',
    ].map((start) => `${start},2024-03-14T13:00:00.000Z`),
  ]);

  test('gives its power sensors, placed in houses, and says what it left out', async () => {
    const devices = { defaultHouse: 'home', defaultHousehold: 'main', devices: [['*.tv_*', { house: 'Flat 2' }]] };
    const { rows, problems, notes, input } = await read(HISTORY, { devices });
    expect(rows.map((row) => row.slice(1))).toEqual([
      [80.5, 'sensor.fridge_power', 'main', 'home'],
      ['unavailable', 'sensor.fridge_power', 'main', 'home'],
      [60, 'sensor.tv_current_consumption', 'main', 'Flat 2'],
    ]);
    expect([problems, input.dialect.reportsOnChange]).toEqual([[], true]);
    expect(notes).toMatch(/left out.*sensor\.fridge_energy.*sensor\.kettle.*--entity/);
  });

  test('gives the entities that are chosen', async () => {
    expect((await read(HISTORY, { entity: ['*kettle'] })).rows.map((row) => row[1])).toEqual([2000]);
  });

  test('counts an unavailable state, or keeps it as a row', () => {
    const parse = (options) =>
      new Parser(new PlugRegistry(), sniff(HISTORY, 'history', {}), options).parse(Buffer.from(HISTORY));
    expect(parse().skipped).toEqual({ work: 5, invalid: 0, unavailable: 1 });
    expect([...parse({ keepMarks: true }).rows.values]).toEqual([80_500, UNAVAILABLE, 60_000]);
  });
});

test('a pipe is recognised from its first row, while it stays open', async () => {
  const pipe = new PassThrough();
  pipe.write(`time;plug;watts\n${T0};a;5\n`);
  const began = performance.now();
  const { dialect } = await recognise(new OnceInput('stdin', pipe), {});
  expect(dialect.layout.separator).toBe(';');
  expect(performance.now() - began).toBeLessThan(2000);
});

test('a DEBS line carries any name, with its line breaks as spaces', () => {
  const name = fc.string({ unit: fc.constantFrom(...'a,"; \t\r\n\ufeff家'), minLength: 1 });
  fc.assert(
    fc.property(name, name, (plug, house) => {
      const reading = { time: T0 * 1000 + 5, milliwatts: 1, household: '0' };
      const flat = (text) => text.replace(/[\r\n]/g, ' ');
      const line = formatDebsLine(1, { ...reading, plug, house });
      expect(parseDebsLine(line).reading).toEqual({ ...reading, plug: flat(plug), house: flat(house) });
    }),
  );
});

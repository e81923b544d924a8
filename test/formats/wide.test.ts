import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MessageParser } from '../../src/formats/message-parser.js';
import { Parser } from '../../src/formats/parser.js';
import { FORMAT_SETTINGS } from '../../src/formats/settings.js';
import { sniff } from '../../src/formats/sniff.js';
import { UNAVAILABLE } from '../../src/readings/marks.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { readRecording } from '../../src/recordings/recording.js';
import { T0, textOf } from '../support/rows.js';
import { open, read, rowsOf } from './reading.js';

const UTC = { timezone: 'UTC' };
/** A header, and each row after a time of its own. */
const table = (header, ...rows) => textOf([header, ...rows.map((row, at) => `${T0 + at},${row}`)]);
const objects = (...rows) => textOf(rows.map((row, at) => JSON.stringify({ time: T0 + at, ...row })));

describe('a column for each plug', () => {
  test.each([
    ['plain names', table('time,Oven,Radio', '900,12', '901,13'), { Oven: [900, 901], Radio: [12, 13] }],
    ['units in the values', table('"Time","Oven","Clock"', '1.2 kW,400 mW'), { Oven: [1200], Clock: [0.4] }],
    ['units in the headings', table('time,Oven (kW),Radio [W]', '1.5,12'), { Oven: [1500], Radio: [12] }],
    ['one named as power', table('time,Oven,TV power strip', '900,12'), { Oven: [900], 'TV power strip': [12] }],
    ['one that ends in power', table('time,oven_power,tv', '900,12'), { oven_power: [900], tv: [12] }],
    ['headings that start with a digit', table('datetime,1 fan,2 pump', '30,40'), { '1 fan': [30], '2 pump': [40] }],
    ['headings that are numbers', table('time,4,11', '30,40'), { 4: [30], 11: [40] }],
    ['numbered plugs', table('time,plug_1,plug_2', '30,40'), { plug_1: [30], plug_2: [40] }],
    ['numbered powers', table('time,Power 1,Power 2', '30,40'), { 'Power 1': [30], 'Power 2': [40] }],
    [
      'hex ids',
      table('timestamp,00AB12,00AB1E', '30.5,NULL', '1,2'),
      { '00AB12': [30.5, 1], '00AB1E': ['unavailable', 2] },
    ],
    [
      'a Socket in whole watts',
      table('time,Fan,TV,Socket', '30,40,0', '31,41,0'),
      { Fan: [30, 31], TV: [40, 41], Socket: [0, 0] },
    ],
    [
      'a House in whole watts',
      table('time,House,Fan,TV', '500,30,40', '510,30,40', '490,30,40'),
      { Fan: [30, 30, 30], TV: [40, 40, 40] },
    ],
    [
      'an appliance among powers',
      table('time,a_power,b_power,Kettle', '30,40,1'),
      { a_power: [30], b_power: [40], Kettle: [1] },
    ],
    ['an appliance in a room', table('time,Den (W),Den lamp,volts', '30,40,230'), { Den: [30], 'Den lamp': [40] }],
    [
      'appliances named like measures',
      table('time,Low temp freezer,Mains adapter,Total lights', '30,40,90'),
      { 'Low temp freezer': [30], 'Mains adapter': [40] },
    ],
    [
      'a plug that starts offline',
      table('time,a,b', '30,offline', '31,offline', '32,9'),
      { a: [30, 31, 32], b: ['unavailable', 'unavailable', 9] },
    ],
    [
      'weather',
      table('time,Den [kW],visibility,windSpeed,dewPoint,Hall [kW]', '1,10,9,24,2'),
      { Den: [1000], Hall: [2000] },
    ],
    ['a Socket that starts late', table('time,Fan,TV,Socket', '30,40,'), { Fan: [30], TV: [40] }],
    ['one heading twice', table('time,Lamp,Lamp', '30,40'), { Lamp: [30], 'Lamp (2)': [40] }],
    ['a plug called Outlet', table('time,Outlet,Lamp', '30.5,40'), { Outlet: [30.5], Lamp: [40] }],
    [
      'names with a word for another quantity',
      table('time,Battery charger,Pressure cooker,Work PC,Main bedroom', '11,12,13,14'),
      { 'Battery charger': [11], 'Pressure cooker': [12], 'Work PC': [13], 'Main bedroom': [14] },
    ],
    ['a plug that starts late', table('time,a,b', ...Array(99).fill('20,'), ',30'), { a: Array(99).fill(20), b: [30] }],
    ['JSON from Python', `{"time": ${T0}, "NaN": 900, "tv": NaN}\n`, { NaN: [900], tv: ['unavailable'] }],
    ['semicolons', `Zeit;Herd;Radio\n${T0};900,5;12,25\n`, { Herd: [900.5], Radio: [12.25] }],
    ['JSON', objects({ oven: 900, tv: 12 }, { tv: 13 }), { oven: [900], tv: [12, 13] }],
    [
      'JSON with a key that comes late',
      objects(...Array(70).fill({ oven: 900, tv: null }), { fan: 30 }),
      { oven: Array(70).fill(900), fan: [30] },
    ],
  ])('%s', async (_, text, loads) => {
    expect(await read(text)).toMatchObject({ problems: [] });
    expect((await read(text)).loads).toEqual(loads);
  });

  test.each([
    ['Time,Aggregate,a,b', '500,20,30', /total.*: Aggregate;/],
    ['Time,Panel-Mains_A (W),a,b', '500,20,30', /total.*Mains_A/],
    ['Time,Whole house,a,b', '500,20,30', /total.*Whole house/],
    ['Time,a,b,Issues', '20,30,0', /no plug's power: Issues;/],
    [
      'Time,a,Voltage L1,b,Temperature kitchen,a (kWh)',
      '20,230,30,21,4',
      /"Voltage L1", "Temperature kitchen", "a \(kWh\)"/,
    ],
    ['Time,a,b,c', '20,30,230 V', /no plug's power: c;/],
    ['Time,a,b,weather', '20,30,rain', /no plug's power: weather;/],
    ['Time,a (W),b (W),dewPoint', '20,30,11', /no plug's power: dewPoint;/],
  ])('%s has two plugs, and the rest is named', async (header, row, note) => {
    const { loads, notes } = await read(table(header, row));
    expect(loads).toEqual({ a: [20], b: [30] });
    expect(notes).toMatch(note);
  });

  test('a column that is the sum of the others is the total, whatever it is called', async () => {
    const { loads, notes } = await read(table('time,a,Flat 3,b', ...[1, 2, 3, 4, 5].map((n) => `${n},${n + 20},20`)));
    expect(Object.keys(loads)).toEqual(['a', 'b']);
    expect(notes).toMatch(/total.*"Flat 3"/);
  });

  test('one plug beside the total has its own name', async () => {
    expect((await read(table('time,Aggregate,kettle', '500,20'))).loads).toEqual({ kettle: [20] });
  });

  test('every column that is left out is named, however many', async () => {
    const volts = Array.from({ length: 30 }, (_, at) => `voltage_${at}`);
    const { notes } = await read(table(`time,a,b,${volts}`, `20,30,${volts.map(() => 230)}`));
    expect(notes).toContain(volts.join(', '));
  });

  test('Unix time is taken beside a local time, and an index is no plug', async () => {
    const { rows, notes } = await read(`,Time,Unix,a,b\n0,2001-01-01 10:00:00,${T0},20,30\n`);
    expect(rows.map((row) => row.slice(0, 3))).toEqual([
      [T0, 20, 'a'],
      [T0, 30, 'b'],
    ]);
    expect(notes).toMatch(/power: 1, Time;/);
  });

  test("a heading's zone and kilowatts count, and a clamp that is not fitted is unavailable", async () => {
    const { rows } = await read(
      'Time Bucket (America/Denver),Oven (kWatts),Spare (kWatts)\n01/15/2024 10:00:00,1.5,No CT\n',
    );
    const time = Date.parse('2024-01-15T17:00Z') / 1000;
    expect(rows).toEqual([
      [time, 1500, 'Oven', 'main', 'home'],
      [time, 'unavailable', 'Spare', 'main', 'home'],
    ]);
  });

  test('dates and times need no padding', async () => {
    const { rows } = await read('time,a,b\n2022-1-5 7:3:9,20,\n', UTC);
    expect(rows).toEqual([[Date.parse('2022-01-05T07:03:09Z') / 1000, 20, 'a', 'main', 'home']]);
  });

  test('a column of houses places the plugs', async () => {
    const { rows } = await read(`time,house,a,b\n${T0},1,20,30\n${T0},2,21,\n`);
    expect(rows.map((row) => row.slice(1).join())).toEqual(['20,a,main,1', '30,b,main,1', '21,a,main,2']);
  });

  test('a later header may name other plugs, even after half a row', async () => {
    const text = `${table('timestamp,a,b', '20,30')}timestamp,c,a,voltage\n${T0 + 1},40,21,230\n${T0 + 2},4timestamp,b,c\n${T0 + 3},31,41\n`;
    const { loads, skipped, notes } = await read(text);
    expect([loads, skipped]).toEqual([{ a: [20, 21], b: [30, 31], c: [40, 41] }, { invalid: 1 }]);
    expect(notes).toMatch(/left out: voltage/);
  });

  test('a table whose rows are told apart by a column is not taken for one', async () => {
    const text = textOf(['time,node,val', ...[0, 1, 2].flatMap((at) => [`${T0 + at},1,50`, `${T0 + at},2,60`])]);
    await expect(read(text)).rejects.toThrow(/node, val.*--plug-column/);
  });
});

describe('one plug with several measures keeps its name, and the other columns are named', () => {
  test.each([
    ['time,power,voltage,energy', '20,230,4', 'voltage, energy'],
    ['time,Power (W),foo,bar', '20,7,8', 'foo, bar'],
    ['time,fridge_power,fridge_door,total', '20,7,8', 'fridge_door, total'],
    ['time,Kettle (W),Cost (EUR)', '20,7', '"Cost (EUR)"'],
    ['time,heater_watts,outside,inside', '20,7,21', 'outside, inside'],
    ['time,washer_power,label,cycle', '20,7,8', 'label, cycle'],
    ['time,fridge_power,door,time_ms', '20,7,8', 'door, time_ms'],
    ['time,P,V,I,Q', '20,230,0.1,5', 'V, I, Q'],
    ['time,heater_power,heating', '20,1', 'heating'],
    ['time,P_W,Vrms,Irms,cosphi', '20,230,0.1,0.9', 'Vrms, Irms, cosphi'],
    ['time,heater_power,voltage,extra', '20,230,7', 'voltage, extra'],
    ['time,total_power,voltage', '20,230', 'voltage'],
    ['time,state,power,max_power', '1,20,90', 'state, max_power'],
    ['time,fridge,comment', '20,', 'comment'],
  ])('%s', async (header, row, leftOut) => {
    const { loads, notes } = await read(table(header, row));
    expect(loads).toEqual({ part1: [20] });
    expect(notes).toContain(`left out: ${leftOut};`);
  });

  test('as are those beside a column of plugs, and a key that comes late', async () => {
    const { notes } = await read(
      objects(...Array(70).fill({ plug: 'a', watts: 20, rssi: 1 }), { plug: 'a', watts: 2, x: 1 }),
    );
    expect(notes).toMatch(/left out: rssi;[\s\S]*left out: x,/);
  });
});

describe('--load-column', () => {
  const TEXT = table('time,Total,"Oven, left",TV (W),fan', '500,20,30,40');
  const given = (value) => FORMAT_SETTINGS.loadColumn.type.read(value, '--load-column');

  test.each([
    ['fan, total', { Total: [500], fan: [40] }],
    ['TV,5', { TV: [30], fan: [40] }],
    ['Oven, left', { part1: [20] }],
    ['fan,Oven, left', { 'Oven, left': [20], fan: [40] }],
    [['Oven, left', 4], { 'Oven, left': [20], TV: [30] }],
    [5, { part1: [40] }],
  ])('takes %j', async (value, loads) => {
    expect((await read(TEXT, { loadColumn: await given(value) })).loads).toEqual(loads);
  });

  test('takes one plug of a wide table in which a time comes twice', async () => {
    const text = `${table('time,fan,tv', '20,30', '21,31', '22,32')}${T0 + 2},23,33\n`;
    expect((await read(text, { loadColumn: 'fan' })).loads).toEqual({ part1: [20, 21, 22, 23] });
  });

  test('names the item that is no column', () =>
    expect(read(TEXT, { loadColumn: 'fan,pump' })).rejects.toThrow(/no column "pump".*Total/));

  test("gives a device's channels where a column names the device, or none has a heading", async () => {
    const named = await read(table('time,plug,left,right', 'strip,20,30'), { loadColumn: 'left,right' });
    expect(named.loads).toEqual({ 'strip/left': [20], 'strip/right': [30] });
    expect((await read(`${T0};20;30\n`, { loadColumn: '2,3' })).loads).toEqual({ 'part1/2': [20], 'part1/3': [30] });
  });
});

describe('the rows of one line', () => {
  const TEXT = textOf([
    'time,a,b,c',
    `${T0},20,,30`,
    '',
    `${T0 + 1},nan,unavailable,5`,
    'noon,1,2,',
    `${T0 + 2},1,much,3`,
    `${T0 + 3},1`,
  ]);
  const parse = (text, options) =>
    new Parser(new PlugRegistry(), sniff(text, 'x', {}), options).parse(Buffer.from(text));

  test('are counted by cell, and named by line', () => {
    const { rows, lines, skipped, problems } = parse(TEXT);
    expect([rows.keys.length, lines, skipped]).toEqual([5, 7, { work: 0, invalid: 4, unavailable: 2 }]);
    expect(problems).toEqual([
      { line: 5, cause: expect.stringContaining('"noon"') },
      { line: 6, cause: expect.stringMatching(/column b.*"much"/) },
      { line: 7, cause: 'it has 2 columns, not 4' },
    ]);
  });

  test('keep their marks', () => {
    const { rows, problems } = parse(TEXT, { keepMarks: true });
    expect([...rows.values]).toEqual([20_000, 30_000, UNAVAILABLE, UNAVAILABLE, 5000, 1000, 3000]);
    expect(problems.map(({ line }) => line)).toEqual([5, 6, 7]);
  });

  test('lose only a last cell that was cut off', async () => {
    const { loads, skipped } = await read(`${table('time,a,b', '20.5,30.5', '21.5,31.5')}${T0 + 2},22.5,3`);
    expect([loads, skipped]).toEqual([{ a: [20.5, 21.5, 22.5], b: [30.5, 31.5] }, { invalid: 1 }]);
  });

  test('fit the buffers at two bytes each', () => {
    const plugs = Array.from({ length: 500 }, (_, at) => `p${at}`);
    const line = `${T0},${plugs.map((_, at) => at % 10)}\n`;
    const parser = new Parser(new PlugRegistry(), sniff(`time,${plugs}\n${line}`, 'x', {}));
    parser.parse(Buffer.from(line.repeat(10)));
    // As long as the text may be without new room being made for it.
    const { values } = parser.parse(Buffer.from(line.repeat(20))).rows;
    expect([...values]).toEqual(Array.from({ length: 10_000 }, (_, at) => 1000 * (at % 10)));
  });

  test('are the same from any position, also below a later header', async () => {
    const block = (header, from) => [
      header,
      ...Array.from({ length: 3000 }, (_, at) => `${T0 + from + at},${at},${' '.repeat(400)}7`),
    ];
    const input = await open(textOf([...block('time,a,b', 0), ...block('time,b,c', 3000)]));
    const chunksFrom = async (from) => {
      const [registry, chunks] = [new PlugRegistry(), []];
      for await (const { chunk, position } of readRecording(input, { registry, from }))
        chunks.push({ position, rows: rowsOf(chunk.rows, registry).join() });
      return chunks;
    };
    const all = await chunksFrom();
    expect(all.map(({ position }) => position.row)).toEqual([0, expect.any(Number), expect.any(Number)]);
    for (const [at, { position }] of all.entries()) expect(await chunksFrom(position)).toEqual(all.slice(at));
  });

  test('are those of the same readings in long form', () => {
    const cell = fc.oneof(
      fc.constantFrom('', 'unavailable'),
      fc.integer({ min: -5, max: 99_999 }).map((n) => `${n / 10}`),
    );
    const names = ['kettle', 'lamp', 'tv'];
    const rowsIn = (text) => {
      const registry = new PlugRegistry();
      const parser = new Parser(registry, sniff(text, 'x', { unit: 'W' }), { keepMarks: true });
      return rowsOf(parser.parse(Buffer.from(text)).rows, registry);
    };
    fc.assert(
      fc.property(fc.array(fc.tuple(cell, cell, cell), { minLength: 1, maxLength: 4 }), (rows) => {
        const long = rows.flatMap((row, at) =>
          row.flatMap((value, plug) => (value ? `${T0 + at},${names[plug]},${value}` : [])),
        );
        expect(rowsIn(table(`time,${names}`, ...rows))).toEqual(rowsIn(textOf(['time,plug,watts', ...long])));
      }),
    );
  });
});

test('a message with a key for each plug gives each its load, even alone, and names the others', () => {
  const registry = new PlugRegistry();
  const parser = new MessageParser(registry, {});
  const parse = (object) => parser.parse(Buffer.from(JSON.stringify(object)), 1000 * T0, 'the body');
  const both = parse({ oven: 900, tv: 12, voltage: 230 });
  expect(rowsOf(both.rows, registry).map((row) => row.slice(0, 3))).toEqual([
    [T0, 900, 'oven'],
    [T0, 12, 'tv'],
  ]);
  expect([...both.notices.values()]).toEqual([expect.stringContaining('voltage')]);
  expect(rowsOf(parse({ tv: 13 }).rows, registry)).toEqual([[T0, 13, 'tv', 'main', 'home']]);
});

test("Pecan Street's dataid is the house", async () => {
  const { rows } = await read(`dataid,time,air1,car1\n26,${T0},30,\n26,${T0 + 1},,40\n27,${T0},50,\n`);
  expect(rows.map(([, watts, plug, , house]) => [house, plug, watts])).toEqual([
    ['26', 'air1', 30],
    ['26', 'car1', 40],
    ['27', 'air1', 50],
  ]);
});

test.each(['time,fan,tv', 'time,fan_kw,tv_kw'])('a file with only the header %s has no rows', async (header) => {
  expect(await read([`${header}\n`, table('time,fan,tv', '30,40')])).toMatchObject({
    loads: { fan: [30], tv: [40] },
    problems: [],
  });
});

import { describe, expect, test } from 'vitest';
import { MessageParser } from '../../src/formats/message-parser.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { T0, textOf } from '../support/rows.js';
import { read, rowsOf, withDevices } from './reading.js';

const ISO = new Date(1000 * T0).toISOString();

function post(body, options = {}) {
  const registry = new PlugRegistry();
  const { rows, skipped } = new MessageParser(registry, options).parseOrSkip(Buffer.from(body), 5000);
  return { rows: rowsOf(rows, registry), skipped };
}

describe("InfluxDB's CSV", () => {
  const table = (tags, type, ...rows) => [
    `#group,false,false,false,false,true,true,${tags.map(() => true)}`,
    `#datatype,string,long,dateTime:RFC3339,${type},string,string,${tags.map(() => 'string')}`,
    `#default,_result,,,,,,${tags.map(() => '')}`,
    `,result,table,_time,_value,_field,_measurement,${tags}`,
    ...rows.map((row, at) => `,,${at},${ISO},${row}`),
    '',
  ];
  const SEVERAL = textOf([
    ...table(['device'], 'double', '20,power,plugs,lamp', '230,voltage,plugs,lamp'),
    ...table(['device'], 'string', 'on,relay,plugs,lamp'),
    ...table(['building', 'device'], 'long', '30,power,plugs,North,fan', 'much,power,plugs,North,fan'),
  ]);

  test('from Home Assistant has the unit as its measurement', async () => {
    const rows = [
      '20,value,W,sensor,lamp',
      '1.5,value,kW,sensor,oven',
      '229,value,V,sensor,mains',
      '7,value,lx,sensor,hall',
      '9,max_value,W,sensor,lamp',
    ];
    const { loads, skipped } = await read(textOf(table(['domain', 'entity_id'], 'double', ...rows)));
    expect([loads, skipped]).toEqual([{ lamp: [20], oven: [1500] }, { work: 3 }]);
  });

  test('may have several tables, each with its own header', async () => {
    const { rows, skipped, notes } = await read(SEVERAL.replaceAll('\n', '\r\n'));
    expect(rows).toEqual([
      [T0, 20, 'lamp', 'main', 'home'],
      [T0, 30, 'fan', 'main', 'North'],
    ]);
    expect(skipped).toEqual({ work: 2, invalid: 1 });
    expect(notes).toMatch(/voltage[\s\S]*relay[\s\S]*line 19: .*"much"/);
  });

  test('is read the same without annotations, and in a message', async () => {
    const { rows } = await read(SEVERAL);
    expect((await read(SEVERAL.replace(/^#.*\n/gm, ''))).rows).toEqual(rows);
    expect(post(SEVERAL).rows).toEqual(rows);
  });

  test.each([
    ['a field for each plug', textOf(table(['host'], 'double', '20,lamp,power,pi', '30,fan,power,pi'))],
    [
      'a pivot',
      `,result,table,_time,_measurement,plug,power,voltage\n,,0,${ISO},m,lamp,20,230\n,,1,${ISO},m,fan,30,230\n`,
    ],
    ['a pivot by plug', `,result,table,_time,_measurement,lamp,fan\n,,0,${ISO},W,20,30\n`],
    ['a pivot by plug with no measurement', `,result,table,_time,lamp,fan\n,,0,${ISO},20,30\n`],
  ])('may have %s', async (_, text) => expect((await read(text)).loads).toEqual({ lamp: [20], fan: [30] }));
});

describe("Telegraf's JSON", () => {
  const metric = (name, tags, fields) => ({ fields, name, tags, timestamp: T0 });
  const METRICS = [
    metric('cpu', { cpu: 'cpu0', host: 'pi' }, { usage_idle: 97.5, usage_user: 2 }),
    metric('plug', { house: 'East', plug: 'fan', host: 'pi' }, { power: 20, voltage: 229 }),
    metric('plug', { house: 'West', plug: 'fan', host: 'pi' }, { power: 20 }),
    metric('plug', { house: 'West', plug: 'fan', host: 'pi' }, { energy: 4 }),
    metric('system', { host: 'pi' }, { load1: 0.5, load5: 0.4, n_cpus: 4 }),
  ];
  const ROWS = [
    [T0, 20, 'fan', 'main', 'East'],
    [T0, 20, 'fan', 'main', 'West'],
  ];
  const lines = (items) => textOf(items.map((item) => JSON.stringify(item)));

  test.each([
    ['a metric a line', lines(METRICS)],
    ['one batch', JSON.stringify({ metrics: METRICS })],
    ['a batch a line', lines([{ metrics: METRICS.slice(0, 2) }, { metrics: METRICS.slice(2) }])],
    ['a batch laid out over lines', JSON.stringify({ metrics: METRICS }, null, 2)],
    ['metrics laid out over lines', METRICS.map((one) => JSON.stringify(one, null, 2)).join('\n')],
  ])('is read from a file and a message as %s', async (_, text) => {
    expect(await read(text)).toMatchObject({ rows: ROWS, skipped: { work: 3 }, problems: [] });
    expect(post(text)).toEqual({ rows: ROWS, skipped: { work: 3, invalid: 0, unavailable: 0 } });
  });

  test('gets a warning if only a tag that is left out tells two series apart', async () => {
    const lamps = ['hall', 'den'].map((room) => metric('plug', { device: 'lamp', room, host: 'pi' }, { power: 20 }));
    expect((await read(lines(lamps))).notes).toMatch(
      /WARNING: .* tag "room" count as one plug, "lamp"; .*--household-column/,
    );
    expect((await read(lines(lamps), { householdColumn: 'room' })).notes).not.toMatch('WARNING');
  });

  test('may have a batch that is longer than a line may be, and one that was cut off', async () => {
    const batch = JSON.stringify({ metrics: Array(2000).fill(METRICS[1]) });
    const { rows, skipped } = await read(`${batch}\n${batch.slice(0, 150)}\n${batch}\n`);
    expect([rows.length, skipped]).toEqual([4000, { invalid: 1 }]);
  });

  test.each([
    [
      metric('mqtt_consumer', { host: 'pi', topic: 'tele/fan/SENSOR' }, { ENERGY_Power: 20, ENERGY_ApparentPower: 25 }),
      ['tele/fan/SENSOR'],
    ],
    [metric('fan', { host: 'pi' }, { value: 20 }), ['fan']],
    [metric('plug', { host: 'fan' }, { watts: 20 }), ['fan']],
    [metric('shelly', { device: 'strip', channel: '1' }, { apower: 20 }), ['strip/1']],
    [
      metric('shelly', { device: 'strip' }, { power_a: 20, power_b: 20, total_power: 40 }),
      ['strip/power_a', 'strip/power_b'],
    ],
    [metric('shelly_power_watts', { device: 'fan' }, { gauge: 20 }), ['fan']],
    [metric('tasmota', { sensor: 'ENERGY', topic: 'fan' }, { power: 20 }), ['ENERGY/fan']],
    [metric('upsd', { device: 'ups' }, { load_percent: 5, nominal_power: 900, real_power: 20 }), ['ups']],
    [metric('power', {}, { fan: 20, lamp: 20 }), ['fan', 'lamp']],
    [metric('temperature', { sensor: 'hall' }, { value: 20 }), []],
  ])('names the plugs of %j', (one, plugs) => {
    expect(post(JSON.stringify(one)).rows.map((row) => row.slice(1, 3))).toEqual(plugs.map((plug) => [20, plug]));
  });

  test('takes flags for its tags and fields, and a unit from the config file', async () => {
    const text = lines([metric('m', { room: 'hall', rack: '1' }, { p: 1.5, q: 2 })]);
    const options = { plugColumn: 'tags.room', loadColumn: 'p', ...withDevices({ hall: { unit: 'kW' } }) };
    expect((await read(text, options)).loads).toEqual({ hall: [1500] });
    expect((await read(text, { ...options, plugColumn: 'door' })).problems).toEqual([
      expect.stringMatching(/"door".*room, rack/),
    ]);
  });

  test('with no power is refused by its own fields', async () => {
    const { counters } = await read(lines([METRICS[0]]));
    expect(counters.unusable('x').message).toMatch(/usage_idle, usage_user; --load-column/);
  });
});

test("InfluxQL's CSV has its tags in one column", async () => {
  const header = 'name,tags,time,value';
  const text = textOf([
    header,
    `W,"house=East,entity_id=desk\\ fan",${T0}000000000,20`,
    header,
    `V,entity_id=fan,${T0}000000000,230`,
  ]);
  expect(await read(text)).toMatchObject({ rows: [[T0, 20, 'desk fan', 'main', 'East']], skipped: { work: 1 } });
});

test('a table with the same headings and no such tags is an ordinary one', async () =>
  expect((await read(`name,tags,time,watts\nfan,old,${T0},20\n`, { plugColumn: 'name' })).loads).toEqual({
    fan: [20],
  }));

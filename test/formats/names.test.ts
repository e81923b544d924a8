import { describe, expect, test } from 'vitest';
import { isLoadEntity } from '../../src/formats/entities.js';
import { MessageParser } from '../../src/formats/message-parser.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { selects } from '../../src/readings/selector.js';
import { T0, textOf } from '../support/rows.js';
import { read, rowsOf, withDevices } from './reading.js';

const long = (...rows) => textOf(['time,plug,watts', ...rows.map((row) => `${T0},${row}`)]);
const debs = (...rows) => textOf(rows.map(([plug, value], at) => `${at},${T0},${value},1,${plug},0,0`));

describe('names that look the same', () => {
  const [COMPOSED, DECOMPOSED, NO_BREAK] = ['Büro 2', 'Bu\u0308ro 2', 'Büro\u00a02'];

  test('are one plug', async () => {
    const { loads } = await read(long(`${COMPOSED},1`, `${DECOMPOSED},2`, `${NO_BREAK},3`, 'Büro\u202f2,4'));
    expect(loads).toEqual({ [COMPOSED]: [1, 2, 3, 4] });
  });

  test.each([DECOMPOSED, 'Bu\u0308ro\u00a0*'])('fit the entry and the selector %j', async (name) => {
    const { rows } = await read(long(`${NO_BREAK},2`), withDevices({ [name]: { house: 'x', unit: 'kW' } }));
    expect(rows).toEqual([[T0, 2000, COMPOSED, 'main', 'x']]);
    expect(selects({ plugs: [name] }, { plug: COMPOSED, household: 'main', house: 'x' })).toBe(true);
  });
});

describe('leading zeros', () => {
  test.each([
    ['a table', long('04,1', '4,2', '004,3')],
    ['DEBS lines', debs(['4', 1], ['04', 2], ['004', 3])],
  ])('in %s do not count, with one notice', async (_, text) => {
    const { loads, notes } = await read([text, text]);
    expect(loads).toEqual({ 4: [1, 2, 3, 1, 2, 3] });
    expect(notes.match(/leading zeros.*/g)).toEqual([expect.stringContaining('"04" and "4"')]);
  });

  test('get no notice where there are none, or where the config file keeps the names apart', async () => {
    const { loads, notes } = await read(long('04,1', '4,2', '0,3'), withDevices({ '04': { plug: 'fan' } }));
    expect([loads, notes]).toEqual([{ fan: [1], 4: [2], 0: [3] }, '']);
  });
});

test.each([
  ['sensor.meter_instantaneous_demand', true],
  ['sensor.on_demand_heater', false],
  ['sensor.kettle_power_outage_count', false],
  ['sensor.kettle_power_on_state', false],
  ['sensor.kettle_power_limit', false],
  ['sensor.router_tx_power', false],
  ['sensor.kitchen_counter_power', true],
  ['sensor.power_saving_lamp_power', true],
  ...[
    'dryer_power_max',
    'plug_max_power',
    'plug_power_rise_threshold',
    'plug_power_calibration',
    'heater_power_level',
    'power_meter_last_seen',
    'processor_load_1m',
    'load_15m',
    'ups_load',
  ].map((name) => [`sensor.${name}`, false]),
  ...['max_pc_power', 'ups_load_w', 'top_level_power', 'herd_aktueller_verbrauch'].map((name) => [
    `sensor.${name}`,
    true,
  ]),
])('whether %s is named as power: %s', (entity, isPower) => expect(isLoadEntity('power', entity)).toBe(isPower));

describe("a device's unit", () => {
  const KILOWATTS = withDevices({ 'dry*': { unit: 'kW' }, 7: { unit: 'kW' } });

  test.each([
    ['a row for each reading', long('dryer,2.5', 'lamp,20'), { dryer: [2500], lamp: [20] }],
    ['a column for each plug', `time,dryer (W),lamp (W)\n${T0},2.5,20\n`, { dryer: [2500], lamp: [20] }],
    ['values with their own', long('dryer,2.5 W', 'dryer,2.5'), { dryer: [2.5, 2500] }],
    ['a column of units', `time,plug,value,unit\n${T0},dryer,2.5,W\n${T0},dryer,2.5,\n`, { dryer: [2.5, 2500] }],
    ['DEBS lines', debs([7, 2.5], [8, 20], [7, 0.0005], [8, 21], [7, 2.6]), { 7: [2500, 0.5, 2600], 8: [20, 21] }],
    [
      'DEBS columns under another header',
      `nr,time,watts,property,plug,household,house\n${debs([7, 2.5], [8, 20], [7, 2.6])}`,
      { 7: [2500, 2600], 8: [20] },
    ],
  ])('applies to %s, in a file and in a message', async (_, text, loads) => {
    const file = await read(text, KILOWATTS);
    expect(file.loads).toEqual(loads);
    const registry = new PlugRegistry();
    expect(rowsOf(new MessageParser(registry, KILOWATTS).parse(Buffer.from(text), 0, 'x').rows, registry)).toEqual(
      file.rows,
    );
  });

  test('wins over --unit', async () => {
    expect((await read(long('dryer,2.5', 'lamp,20'), { ...KILOWATTS, unit: 'mW' })).loads).toEqual({
      dryer: [2500],
      lamp: [0.02],
    });
  });

  test('settles the doubt about loads that are all small', async () => {
    const { loads, notes } = await read(`time,plug,power\n${`${T0},dryer,0.25\n`.repeat(30)}`, KILOWATTS);
    expect([loads.dryer[0], notes]).toEqual([250, '']);
  });
});

test.each(['// from the logger', '# from the logger, 2024-03-14', 'Export of readings'])(
  '%j may stand above NDJSON',
  async (line) => {
    const { loads, skipped } = await read(textOf([line, '', JSON.stringify({ time: T0, plug: 'fan', watts: 20 })]));
    expect([loads, skipped]).toEqual([{ fan: [20] }, {}]);
  },
);

describe('a refusal speaks of the columns that the file has', () => {
  test.each([
    [`Time,Energy Wh,Min V\n${T0},20.5,231\n`, /holds energy \("Energy Wh"\) and no power/],
    [`Time,fan (kWhs),oven (kWhs)\n${T0},0.5,2\n`, /holds energy .*oven.* and no power/],
    [`Time,Min V\n${T0},231\n`, /\(Time, "Min V"\) is known as the load/],
    ['when,fan,oven\nnoon,20,30\n', /\(when, fan, oven\) is known as the time/],
  ])('%j', (text, message) => expect(read(text)).rejects.toThrow(message));

  test.each([`time,plug,type,value\n${T0},a,energy,5\n`, 'time,plug,watts\nnoon,a,5\n', 'Dear reader\n'])(
    '%j',
    async (text) => {
      const { message } = (await read(text)).counters.unusable('x');
      expect(message).toMatch(/no usable load row/);
      expect(message).not.toMatch(/property|household_id/);
    },
  );
});

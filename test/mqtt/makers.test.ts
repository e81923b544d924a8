import { describe, expect, test } from 'vitest';
import { listener, loadsAfter } from './listener.js';

const sensor = (name, text, node = 'wall-plug') => [`${node}/sensor/${name}/state`, text];
const value = (value) => ({ time: 1767607200000, value });
const meter = (key, payload, endpoint = 0) => [`zwave/Hall/Iron/meter/endpoint_${endpoint}/value/${key}`, payload];
const zigbee = (state) => ['zigbee2mqtt/z', { linkquality: 70, ...state }];
const orders = (list) =>
  list.length < 2 ? [list] : list.flatMap((one, i) => orders(list.toSpliced(i, 1)).map((rest) => [one, ...rest]));

describe('ESPHome', () => {
  test.each([
    ['power', 'wall-plug'],
    ['wall_plug_power', 'wall-plug'],
    ['wattage', 'wall-plug'],
    ['active_power', 'wall-plug'],
    ['power__w_', 'wall-plug'],
    ['current_power', 'wall-plug'],
    ['current_consumption', 'wall-plug'],
    ['power_2', 'wall-plug/2'],
    ['wifi_plug_power', 'wall-plug/wifi_plug'],
    ['power_fridge', 'wall-plug/fridge'],
    ['power2', 'wall-plug/2'],
    ['wall_plug_socket_b_power', 'wall-plug/socket_b'],
    ['battery_charger_power', 'wall-plug/battery_charger'],
  ])('the sensor %s is the plug %s', (name, plug) => {
    expect(loadsAfter([sensor(name, '12.5')])).toEqual({ [plug]: 12.5 });
  });

  test.each(
    `voltage current energy total_daily_energy total_daily_power power_factor apparent_power reactive_power max_power
     power_limit power_outage_count power_on_time power_strip_voltage wifi_signal wifi_tx_power uptime cpu_load
     power_kwh`.split(/\s+/),
  )('the sensor %s is no plug', (name) => expect(loadsAfter([sensor(name, '12')])).toEqual({}));

  test("a node's own name says nothing of what its sensors measure", () => {
    const nodes = [sensor('power_strip_rssi', '-60', 'power-strip'), sensor('max_pc_power', '5', 'max-pc-a1b2c3')];
    expect(loadsAfter(nodes)).toEqual({ 'max-pc-a1b2c3': 5 });
  });

  test.each([[sensor('power', 'nan', 'a/b')], [sensor('power', 'None', 'a/b')], [['a/b/status', 'offline']]])(
    '%j ends a load',
    (end) => expect(loadsAfter([sensor('power', '3', 'a/b'), end])).toEqual({ 'a/b': 'unavailable' }),
  );

  test('a name may give the unit', () =>
    expect(loadsAfter([sensor('power_kw', '1.5')])).toEqual({ 'wall-plug': 1500 }));
});

test('OpenBeken has power on one of its states, and a will', () => {
  const { say } = listener();
  for (const name of ['voltage', 'power_apparent', 'power_reactive', 'power_factor', 'energycounter', '1']) {
    expect(say(`obk/${name}/get`, '1'), name).toEqual({});
  }
  expect(say('obk/power/get', '40.25')).toEqual({ obk: 40.25 });
  expect(say('obk/power/get', '')).toEqual({});
  expect(say('tele/obk/SENSOR', { ENERGY: { Power: 41 } })).toEqual({ obk: 41 });
  expect(say('obk/connected', 'offline')).toEqual({ obk: 'unavailable' });
});

describe('Z-Wave JS UI', () => {
  test.each([
    [meter(66049, value(9)), 'zwave/Hall/Iron'],
    [meter(66049, '9'), 'zwave/Hall/Iron'],
    [meter(66048, { id: '4-50-0-value-66048', unit: 'W', value: 9 }), 'zwave/Hall/Iron'],
    [meter(66049, value(9), 2), 'zwave/Hall/Iron/2'],
    [['zwave/50/50/0/value/66049', value(9)], 'zwave/50'],
    [['house/Hall/nodeID_4/50/1/value/66049', '9'], 'house/Hall/nodeID_4/1'],
    [['zwave/4/49/0/Power', value(9)], 'zwave/4'],
    [['zwave/Iron/sensor_multilevel/endpoint_0/Power', value(9)], 'zwave/Iron'],
    [['zwave/Iron/power', value(9)], 'zwave/Iron'],
  ])('%j is the plug %s', (message, plug) => expect(loadsAfter([message])).toEqual({ [plug]: 9 }));

  test.each([[undefined], [['value']], [[]]])('with the path %j, nothing else is a plug', (path) => {
    const topics = [
      ...[65537, 66561, 66817, 67073, 66050, 131585].map((key) => meter(key)[0]),
      'zwave/Hall/Iron/meter/endpoint_0/previousValue/66049',
      'zwave/Hall/Iron/meter/endpoint_0/value/66049/set',
      'zwave/Hall/Iron/switch_multilevel/endpoint_0/currentValue',
      'zwave/Hall/Iron/lastActive',
      'zwave/Hall/Iron/voltage',
      'zwave/4/50/0/value/65537',
      'zwave/4/49/0/Air_temperature',
      'zwave/4/112/0/3',
      'zwave/_CLIENTS/ZWAVE_GATEWAY-home/version',
    ];
    const messages = topics.flatMap((topic) => [value(7), '7'].map((payload) => [topic, payload]));
    const { say, counters } = listener({ path });
    for (const message of [...messages, ['zwave/4/status', value(true)]])
      expect(say(...message), message[0]).toEqual({});
    expect(counters.counts.invalid).toBe(0);
  });

  test.each([
    ['zwave/Hall/Iron/status', { ...value(false), status: 'Dead' }],
    ['zwave/Hall/Iron/status', 'false'],
    ['zwave/_CLIENTS/ZWAVE_GATEWAY-home/status', { value: false }],
    ['zwave/driver/status', 'false'],
  ])('%s with %j ends a load', (...end) => {
    for (const path of [undefined, ['value']]) {
      expect(Object.values(loadsAfter([meter(66049, value(9)), end], { path }))).toEqual(['unavailable']);
    }
  });
});

describe('Zigbee2MQTT', () => {
  test.each([
    [{ power: 900, state: 'OFF', current: 0 }, { z: 0 }],
    [{ power: 900, state: 'OFF' }, { z: 0 }],
    [{ power: 900, state: 'OFF', current: 4 }, { z: 900 }],
    [{ power: 2, state: 'ON', current: 0 }, { z: 2 }],
    [
      { power_l1: 5, state_l1: 'OFF', power_l2: 6, state_l2: 'ON' },
      { 'z/l1': 0, 'z/l2': 6 },
    ],
    [{ power_a: 5, state: 'OFF' }, { 'z/a': 5 }],
    [{ power: 70, energy_flow: 'producing' }, { z: -70 }],
    [
      { power_a: -5, energy_flow_a: 'sign', power_b: 6, energy_flow_b: 'producing' },
      { 'z/a': -5, 'z/b': -6 },
    ],
    [
      { power_ch1: 1, power_up: 2, power_left_down: 3 },
      { 'z/ch1': 1, 'z/up': 2, 'z/left_down': 3 },
    ],
    [{ active_power: 8, active_power_max: 99, power: null }, { z: 8 }],
    [{ active_power: 8, power: 7, total_power: 9 }, { z: 7 }],
    [{ total_active_power: 8 }, { z: 8 }],
    [
      { total_power: 3, power: 1, power_phase_b: 2 },
      { z: 1, 'z/phase_b': 2 },
    ],
    [{ power: 4, power_l1: null }, { z: 4 }],
    [{ power: null, transmit_power: 9, power_on_behavior: 1, power_threshold: 3 }, {}],
  ])('%j gives %j', (state, loads) => expect(loadsAfter([zigbee(state)])).toEqual(loads));

  test('an attribute does not undo what the state corrected', () => {
    const both = [zigbee({ power: 900, state: 'OFF' }), ['zigbee2mqtt/z/power', '900']];
    expect(loadsAfter(both)).toEqual({ z: 0 });
    expect(loadsAfter([...both, ['zigbee2mqtt/z/power', '900']])).toEqual({ z: 900 });
  });

  test('an empty attribute is null', () => {
    expect(loadsAfter(['4', ''].map((text) => ['zigbee2mqtt/z/power_l2', text]))).toEqual({ 'z/l2': 'unavailable' });
  });
});

describe('Tasmota', () => {
  const fields = { Device: '0x9F00', Name: 'tea urn', ActivePower: 6, Power: 1, Endpoint: 1 };

  test.each([
    ['tele/hub/SENSOR', { ZbReceived: { '0x9F00': fields } }],
    ['tele/hub/SENSOR', { 'tea urn': fields }],
    ['tele/hub/9F00/SENSOR', { ZbReceived: fields }],
    ['tele/hub/tea_urn_1/ZbReceived', fields],
  ])('a Zigbee plug on %s in %j goes offline with its bridge, which does not keep it alive', (...message) => {
    const { say } = listener();
    expect(say(...message)).toEqual({ 'hub/tea urn': 6 });
    expect(say('tele/hub/STATE', {})).toEqual({});
    expect(say('tele/hub/SENSOR', { ZbReceived: { x: { ...fields, ActivePower: undefined } } })).toEqual({
      'hub/tea urn': 'alive',
    });
    expect(say('tele/hub/LWT', 'Offline')).toEqual({ 'hub/tea urn': 'unavailable' });
  });

  test.each([
    [
      'tele/hub/SENSOR',
      { ZbReceived: { a: fields, b: { Device: '0x0002', ActivePower: 7, Endpoint: 2 } } },
      { 'hub/tea urn': 6, 'hub/0x0002/2': 7 },
    ],
    ['tele/hub/SENSOR', { ZbInfo: { a: fields } }, {}],
    ['tele/t/SENSOR', '{"Id":"nan","A":{"T":-nan,"H":inf},"ENERGY":{"Power":[4,nan]}}', { 't/1': 4 }],
    ['tele/t/ENERGY', { Power: 4 }, { t: 4 }],
    ['stat/t/RESULT', { StatusPWR: { Power: 4 } }, { t: 4 }],
    ['stat/t/STATUS0', { Status: { Power: 1 }, StatusSNS: { ENERGY: { Power: 4 } } }, { t: 4 }],
    ['stat/t/STATUS', { Status: { Power: 1 } }, {}],
  ])('%s with %j gives %j', (topic, payload, loads) => expect(loadsAfter([[topic, payload]])).toEqual(loads));
});

test("Shelly's whole status is read", () => {
  const status = { sys: {}, 'rgbcct:0': { apower: 3 }, 'input:0': { state: true } };
  expect(loadsAfter([['bulb/status', status]])).toEqual({ bulb: 3 });
});

describe.each([
  [
    'attributes',
    ['zigbee2mqtt/z/power', '3'],
    [
      ['zigbee2mqtt/z/power_l1', '1'],
      ['zigbee2mqtt/z/power_l2', '2'],
    ],
  ],
  ['another base topic', ['z2m/z/power', '3'], [['z2m/z', { linkquality: 1, power: 3, power_l1: 1, power_l2: 2 }]]],
  ['ESPHome', sensor('power', '3'), [sensor('power_1', '1'), sensor('power_2', '2')]],
  ['ESPHome by name', sensor('total_power', '3'), [sensor('oven_power', '1'), sensor('hob_power', '2')]],
  ['Z-Wave', meter(66049, '3'), [meter(66049, '1', 1), meter(66049, '2', 2)]],
  [
    'Shelly',
    ['shellies/s/relay/power', '3'],
    [
      ['shellies/s/relay/0/power', '1'],
      ['shellies/s/relay/1/power', '2'],
    ],
  ],
])('a total of %s', (_, total, channels) => {
  const counted = (loads) =>
    Object.values(loads)
      .filter((one) => typeof one === 'number')
      .sort();

  test('never counts beside its channels', () => {
    for (const order of orders([total, total, ...channels])) expect(counted(loadsAfter(order))).toEqual([1, 2]);
  });

  test('counts alone', () => expect(counted(loadsAfter([total]))).toEqual([3]));

  test('is known from retained channels', () => {
    expect(loadsAfter([...channels.map((one) => [...one, true]), total])).toEqual({});
  });

  test('is known after a restart', () => {
    const first = listener();
    for (const channel of channels) first.say(...channel);
    const second = listener({ counters: first.counters });
    second.rows.restore(JSON.parse(JSON.stringify(first.rows.plugs.all)));
    expect(Object.values(second.say(...total))).toEqual(['alive', 'alive']);
  });
});

test('beside a second channel alone, the unnumbered one is the first', () => {
  expect(loadsAfter([sensor('power_2', '2', 'n'), sensor('power', '1', 'n')])).toEqual({ n: 1, 'n/2': 2 });
});

test.each([
  [sensor('power', '5', 'n'), { filter: 'n/sensor/power/state' }, 'n/sensor/power/state'],
  [sensor('power', '5', 'n'), { path: [] }, 'n/sensor/power/state'],
  [sensor('fridge', '5', 'n'), { path: [] }, 'n/sensor/fridge/state'],
  [meter(66049, value(5)), { path: ['value'] }, 'zwave/Hall/Iron/meter/endpoint_0/value/66049'],
  [['zwave/4/49/0/Power', '5'], {}, 'zwave/4/49/0'],
  [['zigbee2mqtt/z/power_l1', '5'], { path: [] }, 'z/power_l1'],
  [['tele/hub/SENSOR', { a: { Device: '0x0001', ActivePower: 5 } }], { path: ['a', 'ActivePower'] }, 'hub'],
])('%j with %j is named by its topic', (message, options, plug) => {
  expect(loadsAfter([message], options)).toEqual({ [plug]: 5 });
});

test.each([
  ['homeassistant/sensor/n/power/config', { power: 5 }],
  ['ha/sensor/n/power/config', { stat_t: 'n/power', power: 5 }],
  ['tasmota/discovery/AABBCC/sensors', { power: 5 }],
  ['homeassistant/sensor/desk_power/state', '5'],
  ['n/number/power/state', '5'],
  ['n/number/power/command', '5'],
  ['cmnd/n/power/get', '5'],
  ['zigbee2mqtt/z/power/get', '5'],
  ['zigbee2mqtt/z/set/power', '5'],
])('%s is no load', (...message) => expect(loadsAfter([message], { path: ['power'] })).toEqual({}));

test("a device's unit applies to loads that do not name theirs", () => {
  const devices = { 'dry*': { unit: 'kW' }, 'dryer/2': { unit: 'mW' } };
  const messages = [
    ['tele/dryer/SENSOR', { ENERGY: { Power: [2.0005, 1500] } }],
    sensor('power_w', '7', 'dry-room'),
    ['lamp/power', '9'],
  ];
  expect(loadsAfter(messages, { devices })).toEqual({ 'dryer/1': 2000.5, 'dryer/2': 1.5, 'dry-room': 7, lamp: 9 });
});

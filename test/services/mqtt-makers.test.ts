import { expect, onTestFinished, test, vi } from 'vitest';
import { RowCounters } from '../../src/readings/row-counters.js';
import { mqtt } from '../../src/receiver/mqtt/source.js';
import { wordOf } from '../mqtt/listener.js';
import { outcomes, start, startReceiver } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { connectDevice, startMosquitto } from '../support/mosquitto.js';

const HELD = ['--interval', '100ms', '--window', '100ms', '--resample', '100ms', '--model', 'mean', '--keep-zeros'];
/** Its complaint shows that all before it has been read. */
const LAST = ['shellies/end/relay/0/power', 'end'];

const tasmota = (Power) => ({ ENERGY: { Power } });
const zigbee = (name, state) => [`zigbee2mqtt/${name}`, { linkquality: 51, ...state }];
const zwave = (key, value) => [`zwave/Hall/Iron/meter/endpoint_0/value/${key}`, { time: 1767607200000, value }];
const ZWAVE = [zwave(65537, 88.1), zwave(66049, 1210.5), zwave(66561, 228)];
const DEAD = ['zwave/Hall/Iron/status', { time: 1767607200000, value: false, status: 'Dead', nodeId: 4 }];

/** Each has the messages, the plugs' loads after them, and perhaps a message that ends these. */
const CASES = {
  "Tasmota's will": {
    messages: [['tele/fan/SENSOR', tasmota(1200)]],
    loads: { fan: 1200 },
    end: ['tele/fan/LWT', 'Offline'],
  },
  'a Zigbee plug that is switched off': {
    messages: [
      zigbee('oven', { power: 990, current: 4.3, state: 'ON' }),
      zigbee('oven', { power: 990, current: 0, state: 'OFF' }),
    ],
    loads: { oven: 0 },
  },
  'a Zigbee clamp that produces': {
    messages: [
      zigbee('roof', {
        power_a: 800.5,
        energy_flow_a: 'producing',
        power_b: 30,
        energy_flow_b: 'consuming',
        power_ab: -770.5,
      }),
    ],
    loads: { 'roof/a': -800.5, 'roof/b': 30 },
  },
  "Zigbee's null": { messages: [zigbee('tv', { power: 64 })], loads: { tv: 64 }, end: zigbee('tv', { power: null }) },
  "Zigbee's other keys": {
    messages: [
      zigbee('bar', { power_p1: 10, power_p2: 0, power_p3: 20, power_p4: 30 }),
      zigbee('din', { active_power: 40 }),
    ],
    loads: { 'bar/p1': 10, 'bar/p2': 0, 'bar/p3': 20, 'bar/p4': 30, din: 40 },
  },
  'both of the outputs of Zigbee2MQTT': {
    messages: [
      zigbee('duo', { power: 90, power_l1: 70, power_l2: 20 }),
      ['zigbee2mqtt/duo/power', '90'],
      ['zigbee2mqtt/duo/power_l1', '70'],
    ],
    loads: { 'duo/l1': 70, 'duo/l2': 20 },
  },
  ESPHome: {
    messages: [
      ['pc/status', 'online'],
      ['pc/sensor/pc_power/state', '88.5', true],
      ['pc/sensor/voltage/state', '229.0', true],
    ],
    loads: { pc: 88.5 },
    end: ['pc/sensor/pc_power/state', 'nan'],
  },
  OpenBeken: {
    messages: [
      ['obk1/voltage/get', '229'],
      ['obk1/power/get', '740.75'],
      ['obk1/power_apparent/get', '760'],
    ],
    loads: { obk1: 740.75 },
    end: ['obk1/connected', 'offline'],
  },
  'Z-Wave': { messages: ZWAVE, loads: { 'zwave/Hall/Iron': 1210.5 }, end: DEAD },
  'Z-Wave with a path': {
    args: ['--mqtt-path', 'value'],
    messages: ZWAVE,
    loads: { [ZWAVE[1][0]]: 1210.5 },
    end: DEAD,
  },
  'a Shelly bulb': { messages: [['bulb/status/rgbcct:0', { id: 0, apower: 6.5 }]], loads: { bulb: 6.5 } },
  "Tasmota's other forms, and a will in another language": {
    messages: [
      [
        'tele/hub/SENSOR',
        { ZbReceived: { '0x77AA': { Device: '0x77AA', Name: 'urn', ActivePower: 1500, Endpoint: 1 } } },
      ],
      ['tele/shed/SENSOR', '{"AM2301":{"Temperature":nan},"ENERGY":{"Power":200}}'],
      ['stat/pow/STATUS8', { StatusPWR: { Power: 12 } }],
      ['tele/pow/LWT', 'Déconnecté'],
    ],
    loads: { 'hub/urn': 1500, shed: 200, pow: 12 },
  },
};

test.each(Object.entries(CASES))('receive and inspect read %s', async (_, { messages, loads, end, args = [] }) => {
  const { port, url } = await startMosquitto();
  const receiver = startReceiver(url, [...HELD, '--format', 'ndjson', ...args]);
  const inspector = start(['inspect', url, '--for', '1m', '--format', 'json', ...args]);
  await Promise.all([receiver.waitFor(/connected to/), inspector.waitFor(/listening for 1m/)]);
  const { say } = await connectDevice(port);
  for (const message of messages) await say(...message);
  const settles = (watts) =>
    vi.waitFor(
      () =>
        expect(JSON.parse(receiver.text.stdout.split('\n').at(-2))).toMatchObject({
          plugs: watts.length,
          threshold: expect.closeTo(watts.reduce((a, b) => a + b) / watts.length, 3),
        }),
      { timeout: 10_000 },
    );
  await settles(Object.values(loads).filter((watts) => watts >= 0));
  if (end) {
    await say(...end);
    await say('other/power', '1');
    await settles([1]);
  }
  await say(...LAST);
  await receiver.waitFor(/"end" is not a number/);
  const { unavailable = 0, invalid } = outcomes((await receiver.kill()).stderr);
  expect({ unavailable, invalid }).toEqual({ unavailable: end ? 1 : 0, invalid: 1 });

  const { status, stdout } = await inspector.kill();
  const found = JSON.parse(stdout).plugs.filter(({ plug }) => plug !== 'other');
  expect(Object.fromEntries(found.map(({ plug, watts }) => [plug, watts]))).toEqual(loads);
  expect([status, found[0].available]).toEqual([0, !end]);
});

test('a Shelly that sends only its energy gives signs of life, at its own time', async () => {
  const { port, url } = await startMosquitto();
  const now = () => Date.now();
  const context = {
    counters: new RowCounters(),
    clock: 'event',
    idleTimeout: 200,
    time: { now, latestLikely: now, beforeRows() {}, noteFuture() {} },
    listening: { watch() {} },
    adoptOrigins() {},
  };
  const source = mqtt.open(url, { settings: { mqttTime: 'device' }, format: {} })(context);
  const [stop, rows] = [new AbortController(), []];
  const push = async ({ times, values }) =>
    rows.push(...[...values].map((value, i) => [times[i] / 1000, wordOf(value)]));
  const running = source.run({ signal: stop.signal, push });
  onTestFinished(() => {
    stop.abort();
    return running;
  });
  await expect.poll(() => source.connected, { timeout: 10_000 }).toBe(true);
  const { say } = await connectDevice(port);
  const notify = (ts, fields) => say('pm/events/rpc', { method: 'NotifyStatus', params: { ts, 'pm1:0': fields } });
  await notify(1709251200, { apower: 300 });
  await notify(1709251800, { aenergy: { total: 50 } });
  await say('pm/online', 'true');
  await expect
    .poll(() => rows, { timeout: 10_000 })
    .toEqual([
      [1709251200, 300],
      [1709251800, 'alive'],
      [1709251800, 'alive'],
    ]);
});

test('inspect takes the broker and devices from a config file, and ends by itself with a table', async () => {
  const { port, url } = await startMosquitto();
  const { say } = await connectDevice(port);
  await say('pc/sensor/power/state', '88.5', true);
  const config = tempFile(`from: "${url}"\ndevices: { dryer: { house: barn, unit: kW } }`, 'home.yaml');
  const inspector = start(['inspect', '--config', config, '--for', '2s']);
  await inspector.waitFor(/listening for 2s/);
  await say('dryer/power', '2.1');
  await say('diy', { meter: { watts: 4 } });
  const { status, stdout } = await inspector.exited;
  expect(status).toBe(0);
  expect(stdout).toMatch(/: 1 plug, from 3 messages in 2s\n/);
  expect(stdout).toMatch(/^dryer +barn +main +2100 W +1 +dryer\/power$/m);
  expect(stdout).toMatch(/retained load.*\n +pc\/sensor\/power\/state +88.5$/m);
  expect(stdout).toMatch(/^ +diy +try --mqtt-path meter.watts$/m);
});

test('inspect ends with one error if the login is refused', async () => {
  const { url } = await startMosquitto(undefined, ['allow_anonymous false']);
  expect(await start(['inspect', url]).exited).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^plugwatch: .*refused the login; set PLUGWATCH_MQTT_USERNAME.*\n$/),
  });
});

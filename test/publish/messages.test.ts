import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createJob } from '../../src/job/index.js';
import { ChosenPlugs } from '../../src/publish/chosen-plugs.js';
import { Discovery } from '../../src/publish/discovery.js';
import { alertPayload, plugPayload, resultPayload } from '../../src/publish/payloads.js';
import { plugIdOf, Topics } from '../../src/publish/topics.js';
import { devicePlacer, NO_DEVICES } from '../../src/readings/devices.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { readMessage } from '../../src/receiver/mqtt/read-message.js';

const DAY = 86_400_000;
const name = fc.oneof(
  fc.string({ unit: 'binary', minLength: 1 }),
  fc.constantFrom('power', 'a/b', 'a b', 'A_b', '#', '{{ 1 }}'),
);
const plug = fc.record({ house: name, household: name, plug: name });
const totalOf = (one) => ({ ...one, kwh: 1, producedKwh: 1, watts: 80, lastSeen: 0 });
const SERIES = { model: 'median', window: 3_600_000 };

function messagesOf(prefix, one) {
  const topics = new Topics(prefix);
  const discovery = new Discovery('homeassistant', topics, '1');
  const alert = { ...one, id: 'a', state: 'opened', kind: 'high', time: 0, since: 0, message: '' };
  const result = { start: 0, end: 1000, model: 'median', threshold: 1, houses: [] };
  return {
    announcements: [...discovery.ofPlug(plugIdOf(one), totalOf(one)), discovery.ofResult(SERIES, one.house)],
    states: [
      [topics.plug(plugIdOf(one)), plugPayload(totalOf(one), [alert])],
      [topics.result(SERIES, one.house), resultPayload(result, one.house)],
      [topics.alerts, alertPayload(alert)],
      [topics.status, 'online'],
    ],
  };
}

test('any names give ids of their own that Home Assistant takes, and no name is in a template', () => {
  fc.assert(
    fc.property(plug, plug, (one, other) => {
      const [mine, theirs] = [one, other].map((each) => messagesOf('my home/pw', each).announcements);
      for (const [i, [topic, payload]] of mine.entries()) {
        expect(topic).toMatch(/^homeassistant\/\w+\/[\w-]+\/[\w-]+\/config$/);
        const [config, otherConfig] = [payload, theirs[i][1]].map((text) => JSON.parse(text));
        const isSame =
          i === mine.length - 1 ? one.house === other.house : JSON.stringify(one) === JSON.stringify(other);
        expect(config.unique_id === otherConfig.unique_id).toBe(isSame);
        expect(config.state_topic).toMatch(/^my home\/pw\/(plugs|results\/median\/1h)\/[\w-]+$/);
        expect(config.value_template).toBe(otherConfig.value_template);
      }
    }),
  );
});

test('no published message is a load, under any prefix, filter or path', () => {
  const prefix = fc.constantFrom('plugwatch', 'zigbee2mqtt', 'tele/pw', 'shellies', 'x/sensor');
  const path = fc.constantFrom(undefined, [], ['watts'], ['percent'], ['since']);
  fc.assert(
    fc.property(prefix, plug, path, fc.boolean(), (prefix, one, path, isNamed) => {
      for (const [topic, payload] of Object.values(messagesOf(prefix, one)).flat()) {
        const reports = readMessage(topic, Buffer.from(payload), isNamed ? topic : '#', path);
        expect(
          reports.map(({ kind }) => kind),
          topic,
        ).toEqual(['no-load']);
      }
    }),
  );
});

test("a plug's id is fixed, and stays when the config file renames and moves it", () => {
  const moved = { ...NO_DEVICES, devices: [['Kühl/1', { house: 'Kitchen', plug: 'Fridge' }]] };
  const ids = [NO_DEVICES, moved].map((devices) => plugIdOf(devicePlacer(devices)({ device: 'Kühl/1' })));
  expect(ids).toEqual(['kuhl_1-e80362fefd', 'kuhl_1-e80362fefd']);
});

test('plugs keep their places under the limit until they are forgotten, or away for 35 days', () => {
  const registry = new PlugRegistry();
  const add = (plug) => registry.intern({ house: 'h', household: 'm', plug });
  const totals = { totalOf: (key) => ({ ...totalOf(registry.plugs[key]), watts: key === 1 ? undefined : 5 }) };
  const plugs = new ChosenPlugs(2, totals);
  const chosen = (time) => [...plugs.choose(registry, time).values()].map(({ total }) => total.plug).sort();
  for (const one of 'abc') add(one);
  expect([chosen(0), plugs.leftOut]).toEqual([['a', 'b'], 1]);
  registry.forget([0]);
  expect(chosen(0)).toEqual(['b', 'c']);
  add('d');
  expect(chosen(35 * DAY)).toEqual(['b', 'c']);
  expect([chosen(36 * DAY), plugs.leftOut]).toEqual([['c', 'd'], 0]);
});

test.each([
  ['http://127.0.0.1/x', /needs a broker and a topic prefix, such as/],
  ['mqtt://me:secret@127.0.0.1/x', /^publish takes no credentials; set PLUGWATCH_MQTT_USERNAME[^:]*$/],
  ['mqtt://127.0.0.1/x/#', /wrong topic prefix "x\/#"/],
  ['mqtt://127.0.0.1/$SYS', /wrong topic prefix/],
  ['mqtt://127.0.0.1/a//b', /wrong topic prefix/],
  ['mqtt://127.0.0.1/homeassistant/', /is Home Assistant's own/],
])('publishing to %s is refused', (publish, message) =>
  expect(createJob({ from: 'data/sample.csv', publish })).rejects.toThrow(message),
);

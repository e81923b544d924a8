import { describe, expect, test } from 'vitest';
import { ALIVE } from '../../src/readings/marks.js';
import { RowCounters } from '../../src/readings/row-counters.js';
import { columnsOf } from '../../src/readings/rows.js';
import { LiveRows } from '../../src/receiver/live-rows.js';
import { LatestLoads } from '../../src/receiver/mqtt/latest-loads.js';
import { tempFolder } from '../support/files.js';
import { listener } from './listener.js';

const notify = (params) => ({ method: 'NotifyStatus', params });

describe.each([
  {
    load: ['tele/p/SENSOR', { ENERGY: { Power: 1 } }],
    signs: [
      ['tele/p/STATE', {}],
      ['stat/p/POWER', 'ON'],
      ['tele/p/LWT', 'Online'],
      ['tele/p/SENSOR', 'x'.repeat(70_000)],
    ],
    others: [
      ['cmnd/p/POWER', 'ON'],
      ['tele/p/LWT', 'Déconnecté'],
      ['tele/p/STATE', ''],
      ['tele/p/q/STATE', {}],
      ['zigbee2mqtt/p', { temperature: 3 }],
    ],
  },
  {
    load: ['shellies/p/relay/0/power', '1'],
    signs: [
      ['shellies/p/relay/0/energy', '5'],
      ['shellies/p/relay/0', 'on'],
      ['shellies/p/temperature', '30'],
    ],
    others: [
      ['shellies/p/relay/0/command', 'on'],
      ['shellies/announce', { id: 'p' }],
    ],
  },
  {
    load: ['p/status/switch:0', { apower: 1 }],
    signs: [
      ['p/events/rpc', notify({ 'switch:0': { aenergy: {} } })],
      ['p/status/sys', {}],
      ['p/online', 'true'],
    ],
    others: [
      ['p/rpc', { method: 'Switch.Set' }],
      ['p/command/switch:0', 'on'],
    ],
  },
  {
    load: ['zigbee2mqtt/p', { power: 1 }],
    signs: [
      ['zigbee2mqtt/p', { linkquality: 4 }],
      ['zigbee2mqtt/p/voltage', '230'],
    ],
    others: [
      ['zigbee2mqtt/p/availability', 'online'],
      ['zigbee2mqtt/p/get', { state: '' }],
      ['zigbee2mqtt/p/door', { contact: true }],
    ],
  },
  {
    load: ['a/p/sensor/power/state', '1'],
    signs: [
      ['a/p/sensor/uptime/state', '5'],
      ['a/p/switch/relay/state', 'ON'],
      ['a/p/status', 'online'],
      ['a/p/debug', '[D] x'],
    ],
    others: [
      ['a/p/switch/relay/command', 'ON'],
      ['a/p/q/sensor/uptime/state', '5'],
    ],
  },
  {
    load: ['p/power/get', '1'],
    signs: [
      ['p/voltage/get', '230'],
      ['p/1/get', '1'],
      ['p/rssi', '-70'],
    ],
    others: [
      ['p/1/set', '1'],
      ['p/1/get', ''],
    ],
  },
  {
    load: ['zwave/4/50/0/value/66049', '1'],
    signs: [
      ['zwave/4/50/0/value/65537', '5'],
      ['zwave/4/37/0/currentValue', 'true'],
      ['zwave/4/lastActive', { value: 5 }],
    ],
    others: [
      ['zwave/4/status', { value: true }],
      ['zwave/4/nodeinfo', {}],
      ['zwave/4/37/0/targetValue/set', 'true'],
    ],
  },
])('after a load on $load.0', ({ load, signs, others }) => {
  const after = (...message) => {
    const { say } = listener();
    say(...load);
    return Object.values(say(...message));
  };

  test.each(signs)('%s is a sign of life, unless it is retained or its device unknown', (topic, payload) => {
    expect(after(topic, payload)).toEqual(['alive']);
    expect(after(topic, payload, true)).toEqual([]);
    const { say, counters } = listener();
    expect([say(topic, payload), counters.registry.size]).toEqual([{}, 0]);
  });

  test.each(others)('%s with %j is none', (topic, payload) => expect(after(topic, payload)).toEqual([]));
});

test("one channel's load is a sign for the others", () => {
  const { say } = listener();
  say('p/status/switch:0', { apower: 1 });
  expect(say('p/status/switch:1', { apower: 2 })).toEqual({ p: 'alive', 'p/1': 2 });
});

test("on the devices' clock, a sign has its message's time or none", () => {
  const { say, take, counters } = listener({ clock: 'device' });
  say('p/events/rpc', notify({ ts: 1767607200, 'pm1:0': { apower: 1 } }));
  say('tele/t/SENSOR', { ENERGY: { Power: 1 } });
  expect(take('p/events/rpc', notify({ ts: 1767607260 }))).toMatchObject([
    { rows: [{ time: 1767607260_000, key: 0, value: ALIVE }], untimed: [] },
  ]);
  expect(take('p/online', 'true')).toMatchObject([{ rows: [], untimed: [0] }]);
  expect(take('tele/t/STATE', { Time: '2026-01-05T10:00:00' })).toMatchObject([{ rows: [], untimed: [1] }]);
  expect(counters.counts.invalid).toBe(0);
});

describe('on the way to the job', () => {
  const START = 1767607200_000;

  function liveRows() {
    const counters = new RowCounters();
    const time = { now: () => START, latestLikely: () => START + 3_600_000, beforeRows() {}, noteFuture() {} };
    const given = [];
    const context = { counters, time, clock: 'event', idleTimeout: 60_000 };
    const live = new LiveRows('broker', context, { time: START, wrongLead: null }, async ({ times, keys, values }) => {
      for (const [i, key] of keys.entries()) given.push([times[i] - START, key, values[i]]);
    });
    const push = (lead, key, value) => live.push(columnsOf([{ time: START + lead, key, value }]));
    return { live, push, given, counts: counters.counts };
  }

  test('signs with no time neither refute a gap nor repeat', () => {
    const { live, push, given } = liveRows();
    push(600_000, 0, 5);
    for (let i = 0; i < 5; i++) live.pushSigns([1, 2]);
    live.flush();
    live.pushSigns([1]);
    expect(given).toEqual([
      [600_000, 0, 5],
      [600_000, 1, ALIVE],
      [600_000, 2, ALIVE],
    ]);
  });

  test('a wrong clock gives no time to a sign, and its own signs have no outcome', () => {
    const { live, push, given, counts } = liveRows();
    push(86_400_000, 0, 5);
    push(86_400_000, 0, ALIVE);
    live.pushSigns([1]);
    expect([given, counts.future]).toEqual([[[0, 1, ALIVE]], 1]);
  });
});

test('a crash brings back the latest load, not a later sign', () => {
  const [folder, { registry }] = [tempFolder(), new RowCounters()];
  const latest = new LatestLoads(folder, 'broker', registry, 0);
  latest.open();
  latest.note(columnsOf([5, ALIVE].map((value, time) => ({ time, key: 0, value }))));
  latest.close();
  expect([...new LatestLoads(folder, 'broker', registry, 0).recover().values]).toEqual([5]);
});

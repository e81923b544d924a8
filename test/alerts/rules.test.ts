import { expect, test } from 'vitest';
import { analyzedChanges, MINUTE } from '../holds/series.js';
import { brief, during, eventsOf, HOUR, noisy, recording, START, steady } from './plugs.js';

test('a rule covers what it selects, once its condition has held for long enough', async () => {
  const rules = [{ name: 'big', select: { plugs: 'oven*', except: { plugs: 'oven2' } }, above: '2kW', for: '10m' }];
  const on = (length) => during(5, length, steady(2500), steady(0));
  const events = await eventsOf(recording({ oven1: on(25), oven2: on(25), oven3: on(9), heater: on(25) }, HOUR), {
    rules,
  });
  expect(events.map(brief)).toEqual(['oven1 rule opened 15', 'oven1 rule closed 30']);
  expect(events[0]).toMatchObject({ rule: 'big', since: START + 300, message: 'above 2 kW for 10 min, now at 2.5 kW' });
});

const rules = [{ name: 'done', above: '10W', for: '20m', finished_after: '5m' }];
/** From minute 10 to 100, with two pauses. */
const wash = during(30, 4, steady(2), during(70, 3, steady(2), during(10, 90, noisy(200), steady(0))));

test('a finished run is told once, and neither a pause nor a blip is one', async () => {
  const plugs = {
    washer: wash,
    blip: during(10, 2, steady(200), steady(0)),
    blips: (minute) => (minute < 30 && minute % 4 < 0.1 ? 200 : 0),
    lost: during(102, 100, steady(undefined), wash),
    unplugged: during(110, 999, steady(undefined), wash),
    twice: during(130, 30, noisy(200), wash),
    // It is not seen from the middle of a pause on, and when it is seen again it still runs.
    unseen: during(31, 15, steady(undefined), wash),
    late: during(90, 30, steady(undefined), wash),
  };
  const events = (await eventsOf(recording(plugs, 4 * HOUR, 20), { rules })).filter(({ kind }) => kind === 'rule');
  const of = (plug) => events.filter((one) => one.plug === plug).map((one) => `${brief(one)}: ${one.message}`);
  expect(of('washer')).toEqual([
    'washer rule opened 105: finished after a run of 90 min',
    'washer rule closed 165: it has not run since',
  ]);
  expect([of('blip'), of('blips'), of('lost')]).toEqual([[], [], []]);
  expect(of('unplugged')[1]).toBe('unplugged rule closed 165: it has not run since');
  expect(of('twice').slice(1, 3)).toEqual([
    'twice rule closed 130: running again',
    'twice rule opened 165: finished after a run of 30 min',
  ]);
  expect(of('unseen')[0]).toBe('unseen rule opened 105: finished after a run of 90 min');
  expect(of('late')[0]).toBe('late rule opened 125: finished after a run of 80 min');
});

test('for a held load that needs no further report', async () => {
  const changes = [
    [0, 0],
    [10, 200],
    [30, 2],
    [34, 180],
    [100, 0],
  ].map(([at, watts]) => [at * MINUTE, 'washer', watts]);
  const { alerts } = await analyzedChanges([...changes, [240 * MINUTE, 'lamp', 5]], { rules });
  expect(alerts.map(({ time, state }) => [time / MINUTE, state])).toEqual([
    [105, 'opened'],
    [165, 'closed'],
  ]);
});

test.each([
  [[{ name: 'a', for: '1m' }], 'needs "above" or "below"'],
  [[{ name: 'a', above: 'lots', for: '1m' }], 'rules > 0 > above: must be a load'],
  [[{ name: 'a', above: 1, for: 10 }], 'rules > 0 > for: must be a duration'],
  [[{ name: 'a', above: 2, below: 1, for: '1m' }], 'can never hold'],
  [[{ name: 'a', below: 5, for: '1m', finished_after: '5m' }], 'leave out "below"'],
  [[...rules, ...rules], 'a name of its own'],
])('%j is refused', (given, message) => expect(eventsOf([], { rules: given })).rejects.toThrow(message));

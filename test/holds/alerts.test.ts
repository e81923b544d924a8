import { expect, test } from 'vitest';
import { tempFile } from '../support/files.js';
import { analyzedChanges, chatter, DAY, download, HOUR, MINUTE, received, sensor, statsOf } from './series.js';

const router = (until) => chatter('router', 9, 0, until, 5 * MINUTE);
const brief = (alerts) => alerts.map(({ time, state, kind }) => [time, state, kind]);

test('a steady lamp has all of its energy, and is not silent', async () => {
  const { archive, alerts } = await analyzedChanges([
    [0, 'lamp', 0],
    [HOUR, 'lamp', 50],
    [19 * HOUR, 'lamp', 0],
    ...router(DAY),
  ]);
  expect([(await statsOf(archive)).lamp.kwh, alerts]).toEqual([0.9, []]);
});

test.each([0, 1])(
  'an appliance that rests at %d W is neither silent nor frozen, and its mean is over time',
  async (rest) => {
    const changes = [...chatter('washer', 1000, 0, HOUR - 60, MINUTE), [HOUR, 'washer', rest], ...router(10 * HOUR)];
    const { archive, alerts } = await analyzedChanges(changes);
    expect(alerts).toEqual([]);
    expect((await statsOf(archive)).washer.mean).toBeCloseTo(100.03 + 0.9 * rest, 1);
  },
);

test('the same stand-by load at the start of the next export is not frozen', async () => {
  const changes = [...chatter('washer', 300, 0, HOUR - 60, MINUTE), [HOUR, 'washer', 1], [DAY, 'washer', 1]];
  expect((await analyzedChanges(changes)).alerts).toEqual([]);
});

test('reports that repeat one load are frozen', async () => {
  const stuck = chatter('pump', 0, 4 * HOUR, 5 * HOUR, MINUTE).map(([at, plug]) => [at, plug, 333]);
  const { alerts } = await analyzedChanges([...chatter('pump', 330, 0, 4 * HOUR - 60, MINUTE), ...stuck]);
  expect(brief(alerts)).toEqual([[4 * HOUR + 35 * MINUTE, 'opened', 'frozen']]);
});

test('a first wash after days of stand-by and blips is ordinary', async () => {
  const T = 4 * DAY;
  const blips = chatter('washer', 0, HOUR, T, 2 * HOUR).flatMap(([at]) => [
    [at + 7, 'washer', 25],
    [at + 20, 'washer', 2],
  ]);
  const { alerts } = await analyzedChanges(
    [
      [0, 'washer', 2],
      ...blips,
      ...chatter('washer', 120, T, T + 14 * MINUTE, MINUTE),
      ...chatter('washer', 2100, T + 15 * MINUTE, T + 52 * MINUTE, MINUTE),
      ...chatter('washer', 160, T + 53 * MINUTE, T + 118 * MINUTE, MINUTE),
      [T + 2 * HOUR, 'washer', 2],
      [T + 5 * HOUR, 'washer', 2],
    ],
    { resample: 'off' },
  );
  expect(alerts).toEqual([]);
});

test('a high load and a fridge that has stopped are seen while they are held, with no further report', async () => {
  const T = 4 * DAY;
  const desk = [...chatter('desk', 40, 0, T, 10 * MINUTE), [T + 60, 'desk', 1500], [T + 6 * HOUR, 'desk', 40]];
  const fridge = chatter('fridge', 80, 0, T, HOUR).flatMap((on) => [on, [on[0] + 20 * MINUTE, 'fridge', 0]]);
  const { alerts } = await analyzedChanges([...desk, ...fridge], { resample: 'off' });
  expect(brief(alerts).map(([time, ...rest]) => [Math.floor((time - T) / MINUTE), ...rest])).toEqual([
    [46, 'opened', 'high'],
    [210, 'opened', 'stopped'],
    [360, 'closed', 'high'],
  ]);
});

test('a plug that is unavailable, or past --max-gap, is silent', async () => {
  const changes = [[0, 'pump', 70], [HOUR, 'pump', 'unavailable'], [3 * HOUR, 'pump', 70], ...router(8 * HOUR)];
  const { alerts } = await analyzedChanges(changes, { maxGap: '2h' });
  expect(alerts.map(({ time, plug, message }) => [Math.round(time / MINUTE), plug, message])).toEqual([
    [81, sensor('pump'), 'no load for 21 min; it is unavailable'],
    [180, sensor('pump'), 'reporting again after 2 h'],
    [330, sensor('pump'), 'no load for 30 min; it gives no sign of life'],
  ]);
});

const rules = [{ name: 'stopped', below: '3W', for: '6h' }];
const FREEZER = [
  [0, 'freezer', 70],
  [1234, 'freezer', 0],
  [20 * HOUR, 'freezer', 72],
];
const STOPPED = [
  [1234 + 6 * HOUR, 'opened', 'rule'],
  [20 * HOUR, 'closed', 'rule'],
];

test.each([{}, { resample: 'off' }, { resample: '1h', interval: '1h' }])(
  'a rule opens when it is due, with %j',
  async (settings) => {
    expect(brief((await analyzedChanges(FREEZER, { rules, ...settings })).alerts)).toEqual(STOPPED);
  },
);

test('so it does through send', async () => {
  expect(brief((await received(tempFile(download(FREEZER)), {}, { rules })).alerts)).toEqual(STOPPED);
});

test("a rule's count outlasts a brief outage, and starts again after a longer one", async () => {
  const opening = async (outage) => {
    const changes = [...FREEZER, [2 * HOUR, 'freezer', 'unavailable'], [2 * HOUR + outage, 'freezer', 0]];
    return (await analyzedChanges(changes, { rules })).alerts.find(({ kind }) => kind === 'rule').time;
  };
  expect([await opening(30), await opening(HOUR)]).toEqual([1234 + 6 * HOUR, 9 * HOUR]);
});

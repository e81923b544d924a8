import { describe, expect, test } from 'vitest';
import { hasRealData, REAL_CASES, realHome } from '../support/real-data.js';
import {
  brief,
  cycle,
  DAY,
  during,
  eventsIn,
  eventsOf,
  fridge,
  HOUR,
  kettle,
  kindsOf,
  minuteOf,
  noisy,
  opened,
  recording,
  router,
  steady,
  television,
} from './plugs.js';

/** A fridge's run begins here. */
const T = 4 * DAY;

const FAULTY = {
  hot: during(T, 100, noisy(900), router),
  stuck: during(T, 300, noisy(90), fridge),
  dead: during(T, 360, steady(1), fridge),
  leaky: during(T, DAY, cycle(45, 30, 90, 1), fridge),
  unplugged: during(T, 90, steady(0), router),
  frozen: during(T, 60, steady(21.5), router),
  gone: during(T, 75, steady(undefined), router),
  boiling: during(T + 10 * HOUR, 120, noisy(2400), cycle(8 * HOUR, 8, 2400)),
};

describe('a fault', () => {
  test.each([30, 300])('opens once and closes once, with a reading every %i s', async (step) => {
    const plugs = { fridge, kettle, television, ...FAULTY };
    const events = await eventsOf(recording(plugs, T + 2 * DAY, step));
    const timesOf = (plug) => events.filter((one) => one.plug === plug).map(({ time }) => minuteOf(time) - T);
    const near = (minute) => expect.toSatisfy((time) => time >= minute - 1 && time <= minute + step / 12);
    expect(kindsOf(events).sort()).toEqual([
      'boiling long',
      'dead stopped',
      'frozen frozen',
      'gone silent',
      'hot high',
      'leaky busy',
      'stuck long',
      'unplugged dropped',
    ]);
    expect(timesOf('hot')).toEqual([45, 100]);
    expect(timesOf('stuck')).toEqual([near(165), near(300)]);
    expect(timesOf('dead')).toEqual([near(150), near(360)]);
    expect(timesOf('unplugged')).toEqual([30, 90]);
    expect(timesOf('frozen')).toEqual([near(31), 60]);
    expect(timesOf('leaky').map((minute) => Math.floor(minute / DAY))).toEqual([0, 1]);
    for (const { id } of events) expect(events.filter((one) => one.id === id)).toHaveLength(2);
  });

  test('says what was seen and what is usual', async () => {
    const events = await eventsOf(recording(FAULTY, T + DAY));
    expect(Object.fromEntries(opened(events).map(({ plug, message }) => [plug, message]))).toMatchInlineSnapshot(`
      {
        "boiling": "on for 85 min, now at 2.4 kW; it is usually on for up to 8 min",
        "dead": "has not run for 3 h, and is at 1 W; it usually rests for up to 30 min",
        "frozen": "stuck at exactly 21.5 W for 35 min; at such a load it usually changes within 60 s",
        "gone": "no reading for 25 min; it usually reports every 60 s",
        "hot": "drawing 900 W for 45 min; it usually draws up to 19.8 W",
        "leaky": "running 65% of the last 18 h; it usually runs 33% of the time",
        "stuck": "on for 2.8 h, now at 90.1 W; it is usually on for up to 15 min",
        "unplugged": "down to 0 W for 30 min; it is always on, mostly above 16 W",
      }
    `);
  });

  test('is not judged before the plug has three days of past', async () => {
    const early = Object.entries(FAULTY).map(([name, plug]) => [name, (minute) => plug(minute + 2 * DAY)]);
    expect(kindsOf(await eventsOf(recording(Object.fromEntries(early), 3 * DAY)))).toEqual([
      'gone silent',
      'frozen frozen',
    ]);
  });

  test("is found through a dead fridge's failed starts and its door light, and across a gap", async () => {
    const clicks = (minute) => (minute % 4 < 0.2 ? 600 : minute % 50 < 3 ? 16 : 1);
    const plugs = { dead: during(T + 60, 50, steady(undefined), during(T, 360, clicks, fridge)) };
    expect(kindsOf(await eventsOf(recording(plugs, T + 360, 20)))).toEqual(['dead stopped']);
  });

  test('is found in fridges of many sorts', async () => {
    const sorts = { fan: [45, 15, 55, 20], slow: [240, 40, 90, 0], hard: [60, 28, 120, 2] };
    const plugs = Object.entries(sorts).flatMap(([name, [period, length, on, off]]) => {
      const healthy = cycle(period, length, on, off);
      const clicks = (minute) => (minute % 14 === 0 ? 700 : off);
      return [
        [`${name} long`, during(T, 300, noisy(on), healthy)],
        [`${name} stopped`, during(T, 360, clicks, healthy)],
        [
          `${name} busy`,
          during(T + 600, 180, steady(undefined), during(T, DAY, cycle(period, 2 * length, on, off), healthy)),
        ],
      ];
    });
    const events = await eventsOf(recording(Object.fromEntries(plugs), T + DAY, 120), { alerts: [{ mute: 'silent' }] });
    expect(kindsOf(events).sort()).toEqual(plugs.map(([name]) => `${name} ${name.split(' ')[1]}`).sort());
  });

  test('hides no later one', async () => {
    const dead = during(T + 2 * DAY, 360, steady(1), FAULTY.dead);
    const stuck = during(T + 2 * DAY, 300, noisy(90), FAULTY.stuck);
    const events = await eventsOf(recording({ dead, stuck }, T + 3 * DAY, 120));
    expect(kindsOf(events).sort()).toEqual(['dead stopped', 'dead stopped', 'stuck long', 'stuck long']);
  });

  test('stays open for two weeks, and then the plug is learned anew', async () => {
    const swapped = during(T, 16 * DAY, steady(0), (minute) => (minute < T ? fridge : television)(minute));
    const events = await eventsOf(recording({ swapped }, 28 * DAY, 300));
    expect(events.map(({ kind, state, since, time }) => [kind, state, Math.floor((time - since) / 86_400)])).toEqual([
      ['stopped', 'opened', 0],
      ['stopped', 'closed', 14],
    ]);
  });

  test('is found whatever the order of rows within an instant, and whatever the interval', async () => {
    const twice = during(T, 100, (minute) => [20, noisy(900)(minute)], router);
    const { gone: _, ...others } = FAULTY;
    const lines = recording({ ...others, twice }, T + DAY, 120);
    const events = await eventsOf(lines);
    expect(kindsOf(events)).toContain('twice high');
    expect(
      await eventsOf(
        lines.toReversed().sort((a, b) => a[0] - b[0]),
        { interval: '1h' },
      ),
    ).toEqual(events);
  });
});

describe('ordinary life', () => {
  test('raises nothing', async () => {
    const plugs = {
      // A day in front of the television, and a week away.
      binge: during(T, 20 * HOUR, noisy(120), during(T + DAY, 7 * DAY, steady(8), television)),
      off: during(T, 3 * DAY, steady(0), television),
      kettle: during(T, 5 * DAY, steady(0), kettle),
      firstUse: during(T, 3 * HOUR, noisy(2500), steady(1)),
      shopping: during(T, 140, noisy(90), fridge),
      defrost: (minute) =>
        (minute % (30 * HOUR) < 25 ? noisy(400) : minute % (30 * HOUR) < 120 ? noisy(90) : fridge)(minute),
      // An office's water cooler, which works harder by day from the fifth day on.
      cooler: (minute) => cycle(30, minute > T && minute % DAY < 10 * HOUR ? 15 : 4, 150)(minute),
      restart: during(T, 10, steady(0), router),
      lamp: (minute) => (minute % DAY < 5 * HOUR + 30 * Math.floor(minute / DAY) ? 40 : 0),
    };
    expect(kindsOf(await eventsOf(recording(plugs, 12 * DAY, 120)))).toEqual([]);
  });

  test('learns a large load at its first sight', async () => {
    const garage = (minute) => (minute > T && minute % DAY < 4 * HOUR ? noisy(3500) : router)(minute);
    expect(kindsOf(await eventsOf(recording({ garage }, 20 * DAY, 300)))).toEqual(['garage high']);
  });

  test('learns what is switched off at night, or rests at one load, from its first alerts', async () => {
    const nightly = (load, plug) => (minute) => (minute > T && minute % DAY < 15 * HOUR ? load : plug(minute));
    const plugs = {
      boiler: nightly(0, fridge),
      stated: nightly(0, fridge),
      desktop: nightly(0, router),
      screen: nightly(18, noisy(30)),
    };
    const alerts = [{ select: { plugs: 'stated' }, kind: 'cycling' }];
    const kinds = kindsOf(await eventsOf(recording(plugs, T + 6 * DAY, 300), { alerts })).sort();
    expect(kinds).toEqual([
      'boiler stopped',
      'boiler stopped',
      'desktop dropped',
      'screen frozen',
      ...Array(6).fill('stated stopped'),
    ]);
  });

  test('gives a fridge time to cool down again after a stop or a gap', async () => {
    const catchingUp = (before) => during(T + 360, 240, noisy(90), during(T, 360, steady(before), fridge));
    const events = await eventsOf(recording({ dead: catchingUp(1), cut: catchingUp(undefined) }, T + DAY));
    expect(kindsOf(events)).toEqual(['cut silent', 'dead stopped']);
  });

  test('includes a gap in the whole stream', async () => {
    const cut = (plug) => during(T, 8 * HOUR, steady(undefined), plug);
    expect(await eventsOf(recording({ fridge: cut(fridge), router: cut(router) }, T + DAY))).toEqual([]);
  });

  test.skipIf(!hasRealData)('raises nothing in real homes', async () => {
    expect(kindsOf(await eventsIn(realHome('tracebase-feb2012-10s')))).toEqual([]);
    expect(kindsOf(await eventsIn(REAL_CASES[1].file)).filter((one) => !one.endsWith('silent'))).toEqual([]);
  });
});

describe('the config file', () => {
  test("states a plug's kind, which is then judged sooner", async () => {
    const plugs = {
      dead: during(30 * HOUR, 360, steady(1), fridge),
      unplugged: during(3 * HOUR, 60, steady(0), router),
      heater: FAULTY.dead,
    };
    const alerts = [
      { select: { plugs: 'dead' }, kind: 'cycling' },
      { select: { plugs: 'unplugged' }, kind: 'always-on' },
      { select: { plugs: 'heater' }, kind: 'switched' },
    ];
    expect(kindsOf(await eventsOf(recording(plugs, T + DAY), { alerts }))).toEqual([
      'unplugged dropped',
      'dead stopped',
    ]);
  });

  test('sets a sensitivity and mutes kinds, and its last word on a plug wins', async () => {
    const { dead, hot, gone } = FAULTY;
    const alerts = [
      { mute: ['high', 'silent'] },
      { select: { plugs: 'keen' }, sensitivity: 'high' },
      { select: { plugs: 'calm' }, sensitivity: 'low' },
      { select: { plugs: 'heard' }, mute: 'silent' },
    ];
    const events = await eventsOf(recording({ keen: dead, dead, calm: dead, hot, gone, heard: hot }, T + DAY), {
      alerts,
    });
    expect(opened(events).map(brief)).toEqual([
      `heard high opened ${T + 45}`,
      `keen stopped opened ${T + 76}`,
      `dead stopped opened ${T + 151}`,
      `calm stopped opened ${T + 301}`,
    ]);
  });

  test('names what selects no plug, and a plug that is wrongly said to cycle raises nothing', async () => {
    const notices = [];
    const alerts = [{ kind: 'cycling' }, { select: { plugs: 'frigde' }, mute: 'high' }];
    expect(
      await eventsOf(recording({ router }, 2 * DAY, 120), { alerts, notice: (line) => notices.push(line) }),
    ).toEqual([]);
    expect(notices.filter((line) => line.includes('selects'))).toEqual([
      'entry 2 of alerts selects no plug so far; check its names',
    ]);
  });

  test.each([
    [[{ kind: 'fridge' }], 'alerts > 0 > kind: must be cycling, always-on or switched'],
    [[{ sensitivity: 3 }], 'must be low, normal or high'],
    [[{ mute: 'loud' }], 'must be high, long, frozen, silent, stopped, busy or dropped, or a list of them'],
    [[{ select: { plugs: 'a' } }], 'needs "kind", "sensitivity" or "mute"'],
    [{ mute: 'high' }, 'must be a list'],
  ])('is refused with %j', (alerts, message) => expect(eventsOf([], { alerts })).rejects.toThrow(message));
});

test('with a reading every 2 s, each one counts as a change and as a sign of life', async () => {
  // The samples, which are 30 s apart, all have one value.
  const pulsing = during(200, 60, (minute) => (Math.round(minute * 30) % 15 === 7 ? 22 : 21.5), router);
  const plugs = {
    pulsing,
    frozen: during(200, 60, steady(21.5), router),
    gone: during(200.2, 30, steady(undefined), router),
  };
  const lines = recording(plugs, 270, 2);
  const events = await eventsOf(lines, { interval: '1m' });
  expect(opened(events).map(({ plug, since, message }) => [plug, since - lines[0][0], message])).toEqual([
    ['gone', 12_010, 'no reading for 21 min; it usually reports every 2 s'],
    ['frozen', expect.closeTo(12_015, -2), expect.stringContaining('stuck at exactly 21.5 W')],
  ]);
  expect(await eventsOf(lines, { interval: '1m', rules: [{ name: 'none', above: '9kW', for: '1m' }] })).toEqual(events);
});

import { describe, expect, test } from 'vitest';
import {
  analyzed,
  analyzedChanges,
  chatter,
  download,
  HOUR,
  received,
  START,
  sensor,
  statsOf,
} from '../holds/series.js';
import { tempFile } from '../support/files.js';

const ROUTER = chatter('router', 9, 0, 2 * HOUR, 300);
const SERVER = chatter('server', 45, 0, 2 * HOUR, 300);
const spike = (watts) => [
  [0, 'radio', 0],
  [HOUR, 'radio', watts],
  [HOUR + 900, 'radio', 0],
  [HOUR + 950, 'radio', watts],
  [HOUR + 960, 'radio', 0],
  ...ROUTER,
];
const plain = (changes) =>
  tempFile(`time,plug,watts\n${changes.map(([at, ...rest]) => `${START + at},${rest}\n`).join('')}`);

describe("a counter's overflow", () => {
  test.each([65535, -32768, 65500, 6553.5, 32767, 429496.7])('of %d W gets one warning', async (watts) => {
    const { warnings } = await analyzedChanges(spike(watts));
    expect(warnings).toEqual([
      expect.stringMatching(`${watts} W of "${sensor('radio')}" at 2026-04-06T01:00:00Z .*--max-load`),
    ]);
  });

  test.each([3276.8, -5000, 6550, 11000, 22000])('is not seen in %d W', async (watts) => {
    expect((await analyzedChanges(spike(watts))).warnings).toEqual([]);
  });
});

describe('a load above its limit is invalid', () => {
  const devices = { [sensor('radio')]: { plug: 'radio', max_load: '1kW' } };

  test.each([{ maxLoad: 4000 }, { maxLoad: '4kW', resample: 'off' }, { devices }])('with %j', async (settings) => {
    const file = tempFile(download(spike(65535)));
    const { resample: _, ...limits } = settings;
    const { archive, counts, warnings, notices } = await analyzed(file, settings);
    expect([(await statsOf(archive)).radio.kwh, counts.invalid, warnings]).toEqual([0, 2, []]);
    expect(notices.join()).toMatch(/skipped the load of 65535 W of .*radio.* above its limit of [14]000 W/);
    expect((await statsOf((await received(file, limits)).archive)).radio.kwh).toBe(0);
  });

  test('in a plain recording, at the sender and at the receiver', async () => {
    const file = plain(spike(65535).toSorted((a, b) => a[0] - b[0]));
    const runs = [
      await analyzed(file, { maxLoad: 4000 }),
      await received(file, { maxLoad: 4000 }),
      await received(file, {}, { maxLoad: 4000 }),
    ];
    for (const { archive } of runs) expect((await statsOf(archive)).radio).toMatchObject({ count: 3, kwh: 0 });
    expect(runs.map(({ counts }) => [counts.invalid, counts.accepted])).toEqual([
      [2, 25],
      [0, 25],
      [2, 25],
    ]);
  });

  test("but a device's own limit wins", async () => {
    const { counts } = await analyzedChanges(spike(900), { maxLoad: 5, devices });
    expect(counts).toMatchObject({ accepted: 2, invalid: ROUTER.length });
  });

  test('and stops a strict run', () =>
    expect(analyzedChanges(spike(900), { maxLoad: 100, strict: true })).rejects.toThrow(/900 W .* leave out --strict/));
});

describe('a plug in kW among plugs in W', () => {
  const oven = chatter('oven', 0, 0, 2 * HOUR, 600).map(([at, plug], i) => [at, plug, i % 2 ? 2.997 : 3.003]);

  test('gets one warning, which names it alone', async () => {
    const { warnings } = await analyzedChanges([...oven, ...ROUTER, ...SERVER]);
    expect(warnings).toEqual([expect.stringMatching(`loads of "${sensor('oven')}" look like kW.*unit: kW`)]);
  });

  test.each([
    ['kW', 6],
    ['W', 0.006],
  ])('is settled by the unit %s', async (unit, kwh) => {
    const { warnings, archive } = await analyzedChanges([...oven, ...SERVER], { devices: { '*oven*': { unit } } });
    expect([warnings, (await statsOf(archive)).oven.kwh]).toEqual([[], kwh]);
  });

  test('is seen in a single report', async () => {
    expect((await analyzedChanges([[0, 'oven', 2.105], ...SERVER])).warnings).toEqual([
      expect.stringMatching('look like kW'),
    ]);
  });

  test('is not seen in a load that came in kW, nor in a router with two decimals', async () => {
    const rows = [...Array(9).keys()].map((at) => `${START + at},${80 + at},0.000033,7.15\n`);
    expect((await analyzed(tempFile(`time,fridge,radio (kW),router\n${rows.join('')}`))).warnings).toEqual([]);
  });

  test('is not seen where all plugs have three decimals', async () => {
    const fine = SERVER.map(([at, plug, watts]) => [at, plug, (watts + 0.003).toFixed(3)]);
    expect((await analyzedChanges([...oven, ...fine])).warnings).toEqual([]);
  });
});

test('entries of the config file that match no device get one warning', async () => {
  const devices = {
    [sensor('ruoter')]: { house: 'a' },
    'cellar*': { house: 'b' },
    [sensor('server')]: { plug: 'nas' },
    '*rout*': { house: 'c' },
  };
  expect((await analyzedChanges([...ROUTER, ...SERVER], { devices })).warnings).toEqual([
    expect.stringMatching(
      `matches "${sensor('ruoter')}", "cellar\\*"; check the spelling against "${sensor('router')}"`,
    ),
  ]);
});

test('many duplicates get one warning, and a few get none', async () => {
  expect((await analyzed(plain([...ROUTER, ...ROUTER]))).warnings).toEqual([
    expect.stringMatching(/25 rows .*--plug-column/),
  ]);
  expect((await analyzed(plain([...ROUTER, ...SERVER, ...ROUTER.slice(0, 11)]))).warnings).toEqual([]);
});

test('--max-load leaves out a negative overflow, and no other negative load', async () => {
  const changes = [
    [0, 'roof', -5000],
    [HOUR, 'roof', -32768],
    [2 * HOUR, 'roof', 0],
  ];
  const { archive, warnings } = await analyzedChanges(changes, { maxLoad: '4kW' });
  expect([warnings, (await statsOf(archive)).roof.kwh]).toEqual([[], -10]);
});

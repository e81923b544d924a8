import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FaultInjector } from '../../src/generator/faults/injector.js';
import { eventsIn, kindsOf } from '../alerts/plugs.js';
import { chatter, DAY, download, HOUR, MINUTE } from '../holds/series.js';
import { run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { hasRealData, realHome } from '../support/real-data.js';

const SHAPE = ['--houses', 1, '--duration', '6m'];
const SCENARIO = `faults:
  - { kind: frozen, count: 2, at: 2m, for: 1m }
  - { kind: high, add: 1kW, count: 3, select: { households: 0 }, at: 4m, for: 1m }
  - { kind: silent, share: 0.1, at: 2m, for: 1m }
`;

const rowsOf = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const loadsOf = (text) =>
  rowsOf(text)
    .filter((row) => row[3] === '1')
    .map(([, time, watts, , plug, household]) => ({ time: Number(time), watts: Number(watts), plug, household }));

test.each(['made-up readings', 'a recording'])('in %s, the truth lists every change and no other', async (input) => {
  const clean = (await run(['generate', ...SHAPE])).stdout;
  const truth = join(tempFolder(), 'truth.csv');
  const source = input === 'a recording' ? ['--from', tempFile(clean)] : SHAPE;
  const { stdout, stderr } = await run([
    'generate',
    ...source,
    '--scenario',
    tempFile(SCENARIO, 's.yaml'),
    '--truth',
    truth,
  ]);
  expect(stderr).toBe('');
  const faults = rowsOf(readFileSync(truth, 'utf8')).slice(1);
  expect(faults.map(([kind]) => kind).join(' ')).toBe('frozen frozen silent silent silent high high high');
  const covers = ([, , household, plug, start, end], row) =>
    row.household === household && row.plug === plug && row.time >= Number(start) && row.time < Number(end);
  const [before, after] = [loadsOf(clean), loadsOf(stdout)];
  const outside = (rows) => rows.filter((row) => !faults.some((fault) => covers(fault, row)));
  expect(outside(after)).toEqual(outside(before));
  for (const fault of faults) {
    const [was, is] = [before, after].map((rows) => rows.filter((row) => covers(fault, row)).map(({ watts }) => watts));
    expect(was).toHaveLength(Number(fault[6]));
    expect(is).toHaveLength(fault[0] === 'silent' ? 0 : was.length);
    if (fault[0] === 'frozen') expect(new Set(is).size).toBe(1);
    if (fault[0] !== 'high') continue;
    expect(fault[2]).toBe('0');
    for (const [index, watts] of is.entries()) expect(Math.abs(watts - was[index] - 1000)).toBeLessThan(31);
  }
});

test('only a plug with short runs can be on for too long', () => {
  const injector = new FaultInjector([{ kind: 'long', select: {}, count: 4, at: 36e6, duration: 72e5 }], 1);
  const plugs = {
    fridge: (minute) => (minute % 45 < 15 ? 90 : 0),
    off: () => 0,
    on: () => 50,
    wavering: (minute) => 4 + 2 * (minute % 2),
  };
  const held = [];
  for (let minute = 0; minute < 720; minute++) {
    for (const [plug, watts] of Object.entries(plugs)) {
      const value = injector.take(
        injector.indexOf({ house: '0', household: '0', plug }),
        minute * 6e4,
        1000 * watts(minute),
      );
      if (plug === 'fridge' && minute >= 600) held.push(value);
    }
  }
  expect(injector.injected.map(({ name }) => name.plug)).toEqual(['fridge']);
  expect(held.every((value) => Math.abs(value - 90_000) <= 2700)).toBe(true);
  expect(injector.shortfalls()).toEqual([expect.stringContaining('only 1 eligible')]);
});

async function injected(from, scenario, flags = []) {
  const out = join(tempFolder(), 'faulty.csv');
  const file = tempFile(JSON.stringify(scenario), 's.json');
  const { status, stderr } = await run(['generate', '--from', from, '--scenario', file, '--out', out, ...flags]);
  expect([status, stderr.includes('WARNING')], stderr).toEqual([0, false]);
  return out;
}

test('habits raise no alert, and the faults in them do', async () => {
  const habits = ['fridge', 'always-on', 'car-charger', 'monitor', 'washer'].map((kind) => ({
    kind,
    select: { plugs: `${kind}*` },
  }));
  const plugs = [
    ...habits.map(({ kind }) => kind),
    'fridge-long',
    'fridge-stopped',
    'fridge-busy',
    'always-on-dropped',
  ];
  const rows = Array.from({ length: 10 * 720 }, (_, i) => `${1_700_000_000 + 120 * i}${',0'.repeat(plugs.length)}\n`);
  const faults = [
    ['long', '5h'],
    ['stopped', '6h'],
    ['busy', '1d'],
    ['dropped', '1h'],
  ].map(([kind, length]) => ({
    kind,
    select: { plugs: `*-${kind}` },
    count: 1,
    at: '8d',
    for: length,
  }));
  const faulty = await injected(tempFile(`time,${plugs}\n${rows.join('')}`), { habits, faults });
  expect(kindsOf(await eventsIn(faulty)).sort()).toEqual([
    'always-on-dropped dropped',
    'fridge-busy busy',
    'fridge-long long',
    'fridge-stopped stopped',
  ]);
});

test('a busy plug runs for that many times as much of the time', () => {
  const injector = new FaultInjector([{ kind: 'busy', select: {}, count: 1, at: 36e6, duration: 36e6, factor: 3 }], 1);
  const plug = injector.indexOf({ house: '0', household: '0', plug: '0' });
  const loads = Array.from({ length: 1200 }, (_, minute) =>
    injector.take(plug, minute * 6e4, minute % 60 < 10 ? 9e4 : 8e3),
  );
  expect(loads.slice(600).filter((load) => load > 8e4).length).toBeCloseTo(300, -1);
});

test("a fault acts on a held load of Home Assistant's history, which stays held", async () => {
  const history = download([[0, 'pump', 70], [0, 'lamp', 40], ...chatter('router', 9, 0, 5 * DAY, 10 * MINUTE)]);
  const faults = [
    { kind: 'dropped', select: { plugs: '*pump*' }, count: 1, at: '4d', for: '2h' },
    { kind: 'silent', select: { plugs: '*lamp*' }, count: 1, at: '1d', for: '1h' },
  ];
  const events = await eventsIn(await injected(tempFile(history), { faults }), { interval: '1m' });
  expect(events.map(({ kind, state, time }) => [kind, state, Math.round((time % DAY) / MINUTE)])).toEqual([
    ['silent', 'opened', 21],
    ['silent', 'closed', HOUR / MINUTE],
    ['dropped', 'opened', 30],
    ['dropped', 'closed', 120],
  ]);
});

test.skipIf(!hasRealData)('a real fridge that stops, sticks or runs twice as much is found', async () => {
  const faults = [
    ['stopped', '5d', '6h'],
    ['long', '8d', '5h'],
    ['busy', '11d', '1d'],
  ].map(([kind, at, length]) => ({
    kind,
    count: 1,
    at,
    for: length,
    select: { plugs: 'Refrigerator*' },
  }));
  const events = await eventsIn(await injected(realHome('tracebase-feb2012-10s'), { faults }));
  expect(kindsOf(events)).toEqual(faults.map(({ kind }) => `Refrigerator_B83B9E ${kind}`));
});

test('bad input gets one line, and the recording stays', async () => {
  const scenario = ['--scenario', tempFile(SCENARIO, 's.yaml')];
  const recording = tempFile('no readings\n');
  const cases = [
    [['--scenario', tempFile('faults: [{ kind: high, count: 1, at: 1m, for: 1m }]', 's.yaml')], 'needs "add"'],
    [['--from', recording], 'add --scenario'],
    [[...scenario, '--from', recording], 'no usable'],
    [[...scenario, '--from', `${recording}.gone`], '.gone'],
    [[...scenario, '--from', recording, '--out', recording], 'is the input'],
  ];
  for (const [args, message] of cases) {
    const { status, stderr } = await run(['generate', ...args]);
    expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining(message)]]);
  }
  expect(readFileSync(recording, 'utf8')).toBe('no readings\n');
});

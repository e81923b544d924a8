import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FaultInjector } from '../../src/generator/faults/injector.js';
import { run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';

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

test('bad input gets one line, and the recording stays', async () => {
  const scenario = ['--scenario', tempFile(SCENARIO, 's.yaml')];
  const recording = tempFile('no readings\n');
  const cases = [
    [['--scenario', tempFile('faults: [{ kind: high, count: 1, at: 1m, for: 1m }]', 's.yaml')], 'needs "add"'],
    [['--from', recording], 'add --scenario'],
    [[...scenario, '--from', recording], 'line 1'],
    [[...scenario, '--from', `${recording}.gone`], 'ENOENT'],
    [[...scenario, '--from', recording, '--out', recording], 'is the input'],
  ];
  for (const [args, message] of cases) {
    const { status, stderr } = await run(['generate', ...args]);
    expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining(message)]]);
  }
  expect(readFileSync(recording, 'utf8')).toBe('no readings\n');
});

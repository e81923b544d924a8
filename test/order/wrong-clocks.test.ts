import { describe, expect, test } from 'vitest';
import { flags, outcomes, run, startReceiver } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { load, steady, T0, textOf } from '../support/rows.js';
import { serve } from '../support/sockets.js';

const OPTIONS = { model: 'all', window: '5s' };
const SECONDS = 20;

/** Steady plugs, and one more whose clock is off and which reports before or after them in each second. */
const withDevice = (offset, plugs, isFirst) =>
  Array.from({ length: SECONDS }, (_, second) =>
    steady(second, second + 1, plugs).toSpliced(isFirst ? 0 : plugs, 0, load(second + offset, 900, 99)),
  ).flat();

function expectUnchanged({ stdout, stderr }, plugs) {
  const { csv, counts } = oracle(steady(0, SECONDS, plugs), OPTIONS);
  expect(stdout).toBe(csv);
  const { late = 0, future = 0, ...others } = outcomes(stderr);
  expect(others).toEqual(counts);
  expect(late + future).toBe(SECONDS);
}

describe.each([
  ['a day ahead', 86_400, 6, false],
  ['a day ahead, and heard first', 86_400, 1, true],
  ['in 1970', -T0, 6, false],
  ['in 1970, and heard first', -T0, 1, true],
])('a device that is %s changes no result', (_, offset, plugs, isFirst) => {
  const lines = withDevice(offset, plugs, isFirst);

  test('in a file, in order or not quite', async () => {
    const swapped = lines.toSpliced(10, 0, lines[17]).toSpliced(18, 1);
    const runs = [lines, swapped].map((rows) => run(['analyze', tempFile(textOf(rows)), ...flags(OPTIONS)]));
    for (const result of await Promise.all(runs)) expectUnchanged(result, plugs);
  });

  test('over tcp://', async () => {
    const { url } = await serve((socket) => socket.end(textOf(lines)));
    expectUnchanged(await startReceiver(url, [...flags(OPTIONS), '--exit-on-end']).exited, plugs);
  });
});

test('a silent source among two changes no result of the other', async () => {
  const lines = steady(0, SECONDS);
  const sources = [await serve((socket) => socket.write(textOf(lines))), await serve(() => {})];
  const receiver = startReceiver(
    sources.map(({ url }) => url),
    flags({ ...OPTIONS, idleTimeout: '500ms' }),
  );
  await receiver.waitFor(new RegExp(`,${T0 + SECONDS},mean-of-medians,1,`), 'stdout');
  const { stdout, stderr } = await receiver.kill();
  expect({ csv: stdout, counts: outcomes(stderr) }).toEqual(oracle(lines, OPTIONS));
});

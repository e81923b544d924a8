import { expect, test, vi } from 'vitest';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { inOrder } from '../../src/recordings/order/in-order.js';
import { readRecording } from '../../src/recordings/recording.js';
import { open, read, rowsOf } from '../formats/reading.js';

const rowsText = (count, write) => Array.from({ length: count }, (_, n) => `${write(n)}\n`).join('');
const TEXT = `time,plug,watts\n${rowsText(60_000, (n) => `${1.7e9 + n},plug-${n % 7},${n % 9000 ? n / 8 : 'x'}`)}`;

async function chunksOf(input) {
  const registry = new PlugRegistry();
  registry.intern({ house: 'of', household: 'another', plug: 'source' });
  const chunks = [];
  for await (const { chunk, position } of readRecording(input, { registry })) {
    chunks.push({ ...chunk, position, rows: rowsOf(chunk.rows, registry).join('\n') });
  }
  return chunks;
}

test('a file that was read to check its order is not read again, and gives the same chunks', async () => {
  const file = await open(TEXT);
  const expected = await chunksOf(file);
  const reads = vi.spyOn(file, 'read');
  const { input } = await inOrder(file, {});
  expect(expected.length).toBeGreaterThan(1);
  expect(await chunksOf(input)).toEqual(expected);
  expect(reads).toHaveBeenCalledTimes(1);
  expect(await chunksOf(input)).toEqual(expected);
  expect(reads).toHaveBeenCalledTimes(2);
});

test('kept chunks name their plugs anew after the job has forgotten one', async () => {
  const { input } = await inOrder(await open(TEXT), {});
  const registry = new PlugRegistry();
  const plugs = [];
  for (const { rows } of input.firstReading.take(registry)) {
    plugs.push(rowsOf(rows, registry).map(([seconds, , plug]) => plug === `plug-${(seconds - 1.7e9) % 7}`));
    registry.forget([0, 1]);
  }
  expect(plugs.length).toBeGreaterThan(1);
  expect(plugs.flat()).not.toContain(false);
});

test('a decimal mark that first shows after megabytes of whole numbers still counts', async () => {
  const whole = rowsText(120_000, (n) => `${1.7e9 + n}\tfridge\t${n}`);
  const { loads } = await read(`time\tplug\twatts\n${whole}1700200000\ttv\t12,5\n`);
  expect(loads.tv).toEqual([12.5]);
});

test('sensors that first show after megabytes of others are still listed', async () => {
  const known = rowsText(80_000, (n) => `${1.7e9 + n},fridge_power,${n % 900}.5`);
  const late = '1700200000,oven_power\n1700200000,oven_power,20\n1700200001,"hall_temperature",21\n';
  const { loads, notes } = await read(`time,sensor,value\n${known}${late}`);
  expect(Object.keys(loads)).toEqual(['fridge_power', 'oven_power']);
  expect(notes).toMatch(/taken as loads: fridge_power, oven_power\n.*counted as work: hall_temperature;/);
});

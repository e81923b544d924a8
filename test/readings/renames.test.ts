import { expect, test } from 'vitest';
import { devicePlacer, NO_DEVICES } from '../../src/readings/devices.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { renamesBy } from '../../src/readings/renames.js';

const mapOf = ({ defaultHouse = 'home', ...devices }) => ({
  ...NO_DEVICES,
  defaultHouse,
  devices: Object.entries(devices),
});
const [a, b] = [{ device: 'a' }, { device: 'b' }];

test.each([
  ['nothing changes', [a, b], {}, {}, [], []],
  ['a rename', [a, b], {}, { a: { plug: 'x' } }, ['0 home/x a'], []],
  ['a move by pattern', [a, b], {}, { '*': { house: 'h' } }, ['0 h/a a', '1 h/b b'], []],
  ['an entry that is removed', [a], { a: { plug: 'x' } }, {}, ['0 home/a a'], []],
  ['another default house', [a], {}, { defaultHouse: 'h' }, ['0 h/a a'], []],
  ['a house that the source named stays', [{ ...a, hasOwnHouse: true }], {}, { defaultHouse: 'h' }, [], []],
  ['a channel follows its device', [{ ...a, channel: '1' }], {}, { a: { plug: 'x' } }, ['0 home/x/1 a'], []],
  ['a swap', [a, b], {}, { a: { plug: 'b' }, b: { plug: 'a' } }, ['0 home/b a', '1 home/a b'], []],
  ['a new device takes over the name', [a], { a: { plug: 'x' } }, { c: { plug: 'x' } }, ['0 home/x c'], []],
  ['a merge into a plug that stays', [a, b], {}, { a: { plug: 'b' } }, [], [0]],
  ['two into one new name', [a, b], {}, { a: { plug: 'x' }, b: { plug: 'x' } }, ['0 home/x a'], [1]],
  ['a chain that ends in a merge', [a, b, { device: 'c' }], {}, { a: { plug: 'b' }, b: { plug: 'c' } }, [], [1, 0]],
])('%s', (_, origins, before, after, carried, merged) => {
  const registry = new PlugRegistry();
  for (const origin of origins) registry.intern(devicePlacer(mapOf(before))(origin));
  const renames = renamesBy(mapOf(after), registry);
  expect([...renames.carried].map(([key, name]) => `${key} ${name.house}/${name.plug} ${name.origin.device}`)).toEqual(
    carried,
  );
  expect([...renames.merged.keys()]).toEqual(merged);
});

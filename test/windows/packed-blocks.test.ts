import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockPacker } from '../../src/windows/packed-blocks.js';
import { MAX_KEYS } from '../../src/windows/value-index.js';
import { columns, GREATEST } from './plain.js';

const nearPowerOfTwo = (greatest) =>
  fc.tuple(fc.nat(31), fc.nat(2)).map(([bits, less]) => Math.max(0, Math.min(greatest, 2 ** bits - less)));
const plainOf = ({ keys, values }) => ({ keys, values });

test('packed blocks give back what they were given, at every edge of the bits', () => {
  const record = fc.tuple(nearPowerOfTwo(MAX_KEYS - 1), nearPowerOfTwo(GREATEST));
  fc.assert(
    fc.property(fc.array(fc.array(record, { maxLength: 4 })), (lists) => {
      const packer = new BlockPacker();
      const blocks = lists.map((records) => packer.pack(columns(records)));
      expect(blocks.map(plainOf)).toEqual(lists.map(columns));
      for (const [i, block] of blocks.entries()) expect(block.glance()).toEqual(columns(lists[i]));
    }),
    { numRuns: 300 },
  );
});

test('blocks that fill several slabs keep their values', () => {
  const packer = new BlockPacker();
  const given = [100_000, 100_000, 100_000, 100_000, 100_000, 400_000].map((length, block) => ({
    keys: new Int32Array(length).fill(5000),
    values: new Int32Array(length).fill(GREATEST - block),
  }));
  const blocks = given.map((block) => packer.pack(block));
  const isWhole = ({ values }, block) => values.every((value) => value === GREATEST - block);
  expect(blocks.map(isWhole)).toEqual(given.map(() => true));
  expect(new Set(blocks.map(({ slab }) => slab)).size).toBeGreaterThan(1);
});

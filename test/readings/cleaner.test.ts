import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cleaner } from '../../src/readings/cleaner.js';
import { noOutcomes } from '../../src/readings/outcomes.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';

const row = fc.tuple(fc.nat(4), fc.nat(2), fc.integer({ min: -1, max: 2 }));

test('keeps the first of each equal row, in any order of times and whatever batches came before', () => {
  fc.assert(
    fc.property(fc.array(fc.array(row, { minLength: 1, maxLength: 60, size: 'max' })), (batches) => {
      const registry = new PlugRegistry();
      for (const plug of ['0', '1', '2']) registry.intern({ house: '0', household: '0', plug });
      const cleaner = new Cleaner(noOutcomes(), registry, false);
      for (const rows of batches) {
        const column = (Kind, i) => Kind.from(rows, (one) => one[i]);
        const block = { times: column(Float64Array, 0), keys: column(Int32Array, 1), values: column(Int32Array, 2) };
        const middle = rows.length >> 1;
        const kept = cleaner.distinct([
          { block, from: 0, to: middle },
          { block, from: middle, to: rows.length },
        ]);
        const expected = [...new Map(rows.map((one) => [one.join(), one])).values()];
        expect([...kept.keys].map((key, i) => [kept.times[i], key, kept.values[i]])).toEqual(expected);
        expect([...cleaner.loads(kept).values]).toEqual(expected.map((one) => one[2]).filter((value) => value > 0));
      }
    }),
    { numRuns: 300 },
  );
});

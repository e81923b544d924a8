import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GivenLevels } from '../../src/windows/given-levels.js';
import { ABOVE, ABSENT, NOT_ABOVE } from '../../src/windows/levels.js';

const quotient = fc.tuple(fc.oneof(fc.nat(3), fc.bigInt(0n, 2n ** 40n).map(Number)), fc.integer({ min: 1, max: 4000 }));
const steps = fc.array(fc.tuple(fc.integer({ min: 0, max: 4000 }), fc.integer({ min: -40_000, max: 40_000 })));

test('verdicts are exact, however near a level is to the threshold', () => {
  const isExact = ([sum, count], nearby, others) => {
    const near = nearby.map(([factor, off]) => [Math.max(0, sum * factor + (off % (1 + factor))), count * factor]);
    const all = [...near.map(([top, bottom]) => (bottom === 0 ? [0, 0] : [top, bottom])), ...others, [sum, count]];
    const levels = new GivenLevels();
    for (const [key, [top, bottom]] of all.entries()) levels.set(key, top, bottom);
    levels.threshold = { numerator: BigInt(sum) * 99_991n, denominator: BigInt(count) * 99_991n };
    const verdictOf = ([top, bottom]) =>
      bottom === 0 ? ABSENT : BigInt(top) * BigInt(count) > BigInt(sum) * BigInt(bottom) ? ABOVE : NOT_ABOVE;
    expect([...levels.verdicts().subarray(0, all.length)]).toEqual(all.map(verdictOf));
  };
  fc.assert(fc.property(quotient, steps, fc.array(quotient), isExact), { seed: 1, numRuns: 500 });
});

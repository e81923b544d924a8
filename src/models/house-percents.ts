import type { PlugRegistry } from '../readings/plug-registry.js';
import { ABOVE, ABSENT, type Levels } from '../windows/levels.js';
import type { HouseResult, WindowResult } from './results.js';

/** The step that all models share: from the plugs' levels to each house's count of outliers. */
export function housePercents(levels: Levels, registry: PlugRegistry): Pick<WindowResult, 'threshold' | 'houses'> {
  const level = levels.overall();
  if (!level) return { threshold: undefined, houses: [] };
  const verdicts = levels.verdicts();
  const { houseOf } = registry;
  const tallies = new Int32Array(2 * registry.houses.length);
  for (let plug = Math.min(verdicts.length, houseOf.length) - 1; plug >= 0; plug--) {
    tallies[2 * houseOf[plug]] += Number(verdicts[plug] !== ABSENT);
    tallies[2 * houseOf[plug] + 1] += Number(verdicts[plug] === ABOVE);
  }
  const houses: HouseResult[] = [];
  for (const house of registry.houseOrder) {
    const plugs = tallies[2 * house];
    if (plugs > 0) houses.push({ house: registry.houses[house], plugs, outliers: tallies[2 * house + 1] });
  }
  return { threshold: Number((20n * level.numerator + level.denominator) / (2n * level.denominator)), houses };
}

import type { PlugDirectory } from '../readings/plug-registry.js';
import type { Levels } from '../windows/levels.js';
import { HouseTally } from './house-tally.js';
import type { ModelLevels } from './model-levels.js';
import type { WindowResult } from './results.js';

const tallies = new WeakMap<Levels, HouseTally>();

/** The step that all models share: from the plugs' levels to each house's count of outliers. */
export function windowResults(all: readonly ModelLevels[], end: number, registry: PlugDirectory): WindowResult[] {
  return all.map(({ model, window, levels }) => {
    const level = levels.overall();
    const threshold = level && Number((20n * level.numerator + level.denominator) / (2n * level.denominator));
    const houses = level ? tallyOf(levels, registry).houses(levels.verdicts()) : [];
    return { start: end - window, end, model, threshold, houses };
  });
}

function tallyOf(levels: Levels, registry: PlugDirectory): HouseTally {
  const known = tallies.get(levels);
  if (known?.registry === registry) return known;
  const tally = new HouseTally(registry);
  tallies.set(levels, tally);
  return tally;
}

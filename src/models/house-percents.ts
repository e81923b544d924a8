import type { PlugDirectory } from '../readings/plug-registry.js';
import { ABOVE, type Levels, NOT_ABOVE, withRoom } from '../windows/levels.js';
import type { ModelLevels } from './model-levels.js';
import type { HouseResult, WindowResult } from './results.js';

/** The step that all models share: from the plugs' levels to each house's count of outliers. */
export function windowResults(all: readonly ModelLevels[], end: number, registry: PlugDirectory): WindowResult[] {
  return all.map(({ model, window, levels }) => ({
    start: end - window,
    end,
    model,
    ...housePercents(levels, registry),
  }));
}

function housePercents(levels: Levels, registry: PlugDirectory): Pick<WindowResult, 'threshold' | 'houses'> {
  const level = levels.overall();
  if (!level) return { threshold: undefined, houses: [] };
  const tallies = tally(levels.verdicts(), registry);
  const houses: HouseResult[] = [];
  for (const house of registry.houseOrder) {
    const outliers = tallies[4 * house + ABOVE];
    const plugs = tallies[4 * house + NOT_ABOVE] + outliers;
    if (plugs > 0) houses.push({ house: registry.houses[house], plugs, outliers });
  }
  return { threshold: Number((20n * level.numerator + level.denominator) / (2n * level.denominator)), houses };
}

let scratch = new Int32Array(0);

/** How many plugs of each house have each verdict, four entries a house. Valid until the next call. */
function tally(verdicts: Uint8Array, { houses, houseOf }: PlugDirectory): Int32Array {
  scratch = withRoom(scratch, 4 * houses.length);
  const tallies = scratch.fill(0);
  const count = Math.min(verdicts.length, houseOf.length);
  for (let plug = 0; plug < count; plug++) tallies[4 * houseOf[plug] + verdicts[plug]]++;
  return tallies;
}

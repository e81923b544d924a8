import { Appliance } from './appliance.js';
import { type ApplianceKind, CATALOGUE } from './catalogue.js';
import { derive, draw, drawBetween, type Range } from './random.js';

export interface SimulatedPlug {
  readonly house: number;
  readonly household: number;
  readonly plug: number;
  /** Seeds the plug's meter: its noise, gaps and repeats. */
  readonly key: number;
  readonly appliance: Appliance;
}

const KINDS: readonly ApplianceKind[] = Object.values(CATALOGUE);
const HOUSEHOLD_PLUGS: Range = [2, 13];
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The plugs of the first `houses` houses, in order of house, household and plug. */
export function buildHouses(houses: number, seed: number): SimulatedPlug[] {
  const key = derive(derive(0, seed), Math.floor(seed / 2 ** 32));
  return Array.from({ length: houses }, (_, house) => {
    // Steps of the golden ratio spread even a few houses from frugal to lavish.
    const lavishness = (draw(key, -1) + house * GOLDEN_RATIO) % 1;
    return buildHouse(house, lavishness, derive(key, house));
  }).flat();
}

/** Any 40 houses in a row have 7 to 121 plugs each and about 2,000 in all, so the row rate is the same for any seed. */
function plugCount(house: number): number {
  const rank = ((house * 11 + 15) % 40) / 39;
  return Math.round(7 + 114 * rank ** 1.68);
}

function buildHouse(house: number, lavishness: number, key: number): SimulatedPlug[] {
  const kinds = pickKinds(plugCount(house), lavishness, derive(key, 0));
  const plugs: SimulatedPlug[] = [];
  for (let household = 0; kinds.length > 0; household++) {
    const householdKey = derive(key, 1 + household);
    const size = Math.floor(drawBetween(householdKey, -1, HOUSEHOLD_PLUGS));
    for (const [plug, kind] of kinds.splice(0, size).entries()) {
      const plugKey = derive(householdKey, plug);
      const appliance = new Appliance(kind, derive(plugKey, 0));
      plugs.push({ house, household, plug, key: derive(plugKey, 1), appliance });
    }
  }
  return plugs;
}

/** Evenly spaced picks along the weights, shuffled: independent picks would let the mix stray with the seed. */
function pickKinds(count: number, lavishness: number, key: number): ApplianceKind[] {
  let total = 0;
  const bounds = KINDS.map(({ weight: [frugal, lavish] }) => {
    total += frugal + (lavish - frugal) * lavishness;
    return total;
  });
  return Array.from({ length: count }, (_, index) => {
    const point = (total * (index + draw(key, -1))) / count;
    return { kind: KINDS[bounds.findIndex((bound) => point < bound)], order: draw(key, index) };
  })
    .sort((a, b) => a.order - b.order)
    .map(({ kind }) => kind);
}

import type { Series } from '../../src/server/api.js';

export type HouseCounts = Series['houses'][number];

/** With fewer plugs than this, one plug swings a house's percent by a quarter or more. */
export const ENOUGH_PLUGS = 5;
export const isWeak = ({ plugs }: HouseCounts): boolean => plugs < ENOUGH_PLUGS;

/** Highest percent first, and among equals the one that rests on more plugs. */
export const rank = (houses: HouseCounts[]): HouseCounts[] =>
  houses.toSorted((a, b) => (b.percent ?? 0) - (a.percent ?? 0) || b.plugs - a.plugs);

/** Up to three of the ranked houses whose share of outliers is above that of all plugs. Weak ones count only if all are. */
export function standouts(ranked: HouseCounts[]): HouseCounts[] {
  const { plugs, outliers } = totals(ranked);
  const candidates = ranked.every(isWeak) ? ranked : ranked.filter((house) => !isWeak(house));
  return candidates.filter((house) => house.outliers * plugs > outliers * house.plugs).slice(0, 3);
}

export function totals(houses: HouseCounts[]): { plugs: number; outliers: number } {
  return {
    plugs: houses.reduce((sum, { plugs }) => sum + plugs, 0),
    outliers: houses.reduce((sum, { outliers }) => sum + outliers, 0),
  };
}

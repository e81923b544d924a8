import { readableName } from '../../src/readings/readable-name.js';
import type { Name } from './route.js';

export interface PlugName {
  house: Name;
  household: Name;
  plug: Name;
}

/** What the job calls a house and a household that nobody has named. */
const UNNAMED = { house: 'home', household: 'main' };

export const keyOf = ({ house, household, plug }: PlugName): string =>
  JSON.stringify([house, household, plug].map(String));
export const pathOf = ({ house, household, plug }: PlugName): Name[] => [house, household, plug];
export const houseName = (house: Name): string => (house === UNNAMED.house ? 'Home' : `House ${house}`);

/** Gives each of these plugs its readable name, or its raw one where another's would read the same. */
export function namer(plugs: readonly { plug: Name }[]): (plug: { plug: Name }) => string {
  const rawNames = new Map<string, Set<string>>();
  for (const { plug } of plugs) {
    const name = readableName(`${plug}`);
    rawNames.set(name, (rawNames.get(name) ?? new Set<string>()).add(`${plug}`));
  }
  return ({ plug }) => {
    const name = readableName(`${plug}`);
    return (rawNames.get(name)?.size ?? 0) > 1 ? `${plug}` : name;
  };
}

/** Whether a raw name says no more than the readable one. */
const readsAs = (raw: string, name: string): boolean => raw.replaceAll('_', ' ').toLowerCase() === name.toLowerCase();

/** What else it takes to tell a plug from all others, when it is shown as `name`. */
export function placeOf({ house, household, plug }: PlugName, name: string, withHouse: boolean): string {
  const parts = [
    withHouse && houseName(house),
    household !== UNNAMED.household && `household ${household}`,
    typeof plug === 'string' && plug !== name && !readsAs(plug, name) && plug,
  ];
  return parts.filter(Boolean).join(' · ');
}

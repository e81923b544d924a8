import { compareNames, NO_PLUG, type PlugDirectory, type PlugName } from '../../readings/plug-registry.js';
import { ABOVE, ABSENT, type Levels } from '../../windows/levels.js';
import type { PlugStates } from '../plug-states.js';
import type { RecentLoads } from './recent-loads.js';

export interface PlugView extends PlugName {
  /** Milliwatts. Undefined, like `isOutlier`, when it has no reading in the window. */
  readonly level: number | undefined;
  readonly isOutlier: boolean | undefined;
  readonly lastLoad: number | undefined;
  /** Unix milliseconds. */
  readonly lastSeen: number | undefined;
  readonly recent: readonly (number | undefined)[];
}

/** A house's plug indexes, by household and plug name. */
export function plugsOf(registry: PlugDirectory, house: number): number[] {
  const { houseOf } = registry;
  const own: { key: number; name: PlugName }[] = [];
  for (let key = 0; key < houseOf.length; key++)
    if (houseOf[key] === house) own.push({ key, name: registry.nameOf(key) });
  return own
    .filter(({ name }) => name !== NO_PLUG)
    .sort(({ name: a }, { name: b }) => compareNames(a.household, b.household) || compareNames(a.plug, b.plug))
    .map(({ key }) => key);
}

export function viewPlugs(
  plugs: readonly number[],
  known: { registry: PlugDirectory; levels: Levels | undefined; states: PlugStates | undefined; recent: RecentLoads },
): PlugView[] {
  const { registry, levels, states, recent } = known;
  const verdicts = levels?.verdicts();
  return plugs.map((plug) => {
    const verdict = verdicts?.[plug] ?? ABSENT;
    const seenBefore = states?.seenBefore[plug] ?? 0;
    return {
      ...registry.nameOf(plug),
      level: levels?.levelOf(plug),
      isOutlier: verdict === ABSENT ? undefined : verdict === ABOVE,
      lastLoad: seenBefore === 0 ? undefined : states?.lastLoad[plug],
      lastSeen: seenBefore === 0 ? undefined : seenBefore - 1,
      recent: recent.of(plug),
    };
  });
}

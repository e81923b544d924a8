import { compareNames, NO_PLUG, type PlugName, type PlugRegistry } from '../../readings/plug-registry.js';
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
export function plugsOf(registry: PlugRegistry, house: number): number[] {
  const { plugs, houseOf } = registry;
  const own: number[] = [];
  for (let plug = 0; plug < houseOf.length; plug++)
    if (houseOf[plug] === house && plugs[plug] !== NO_PLUG) own.push(plug);
  return own.sort(
    (a, b) => compareNames(plugs[a].household, plugs[b].household) || compareNames(plugs[a].plug, plugs[b].plug),
  );
}

export function viewPlugs(
  plugs: readonly number[],
  known: { registry: PlugRegistry; levels: Levels | undefined; states: PlugStates | undefined; recent: RecentLoads },
): PlugView[] {
  const { registry, levels, states, recent } = known;
  const verdicts = levels?.verdicts();
  return plugs.map((plug) => {
    const verdict = verdicts?.[plug] ?? ABSENT;
    const seenBefore = states?.seenBefore[plug] ?? 0;
    return {
      ...registry.plugs[plug],
      level: levels?.levelOf(plug),
      isOutlier: verdict === ABSENT ? undefined : verdict === ABOVE,
      lastLoad: seenBefore === 0 ? undefined : states?.lastLoad[plug],
      lastSeen: seenBefore === 0 ? undefined : seenBefore - 1,
      recent: recent.of(plug),
    };
  });
}

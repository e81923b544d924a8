import type { PlugName } from '../readings/plug-registry.js';
import { type Selector, selects } from '../readings/selector.js';
import type { BuiltInKind } from './alert.js';

/** It cycles by itself, it is always on, or people switch it. Checkpoints know a kind by its place here. */
export const PLUG_KINDS = ['cycling', 'always-on', 'switched'] as const;
export type PlugKind = (typeof PLUG_KINDS)[number];

export const SENSITIVITIES = ['low', 'normal', 'high'] as const;
const MARGINS = { low: 2, normal: 1, high: 0.5 };

/** What the config file says of some plugs. */
export interface PolicyEntry {
  readonly select: Selector;
  readonly kind?: PlugKind;
  readonly sensitivity?: (typeof SENSITIVITIES)[number];
  readonly mute?: readonly BuiltInKind[];
}

/** How one plug is judged. */
export interface Policy {
  readonly kind: PlugKind | undefined;
  /** A factor for the distance between what is usual and what is an alert. */
  readonly margin: number;
  readonly mute: readonly BuiltInKind[];
}

/** For each key, the last entry that selects the plug and has the key wins. */
export function policyOf(entries: readonly PolicyEntry[], name: PlugName): Policy {
  const own = entries.filter(({ select }) => selects(select, name));
  return {
    kind: own.findLast(({ kind }) => kind)?.kind,
    margin: MARGINS[own.findLast(({ sensitivity }) => sensitivity)?.sensitivity ?? 'normal'],
    mute: own.findLast(({ mute }) => mute)?.mute ?? [],
  };
}

import { matchesPattern } from './devices.js';
import { normalName, type PlugName } from './plug-registry.js';

/** Names or patterns. A plug must fit one of each list that is given. */
export interface NamePatterns {
  readonly houses?: readonly string[];
  readonly households?: readonly string[];
  readonly plugs?: readonly string[];
}

/** The plugs that a scenario's fault or an alert's rule is about. */
export interface Selector extends NamePatterns {
  readonly except?: readonly NamePatterns[];
}

export function selects(selector: Selector, name: PlugName): boolean {
  return fits(selector, name) && !selector.except?.some((patterns) => fits(patterns, name));
}

function fits({ houses, households, plugs }: NamePatterns, { house, household, plug }: PlugName): boolean {
  return isAmong(houses, house) && isAmong(households, household) && isAmong(plugs, plug);
}

function isAmong(patterns: readonly string[] | undefined, name: string): boolean {
  return patterns?.some((pattern) => matchesPattern(normalName(pattern), name)) ?? true;
}

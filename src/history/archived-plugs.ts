import { comparePlugs, normalPlug, type PlugName, PlugRegistry } from '../readings/plug-registry.js';

/** Numbers an archive's plugs. */
export class ArchivedPlugs extends PlugRegistry {
  /** Names that were archived before they were normalised are one plug with those that were. */
  readonly keyOf = (name: PlugName): number => this.intern(normalPlug(name));

  cells(key: number): string[] {
    const { house, household, plug } = this.plugs[key];
    return [house, household, plug];
  }

  byName(keys: Iterable<number>): number[] {
    return [...keys].sort((i, j) => comparePlugs(this.plugs[i], this.plugs[j]));
  }
}

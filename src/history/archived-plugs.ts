import { compareNames, normalPlug, PlugRegistry } from '../readings/plug-registry.js';
import type { Cell } from './tables.js';

/** Numbers the plugs in rows that start with a time and a plug's names. */
export class ArchivedPlugs extends PlugRegistry {
  readonly #keys = new Map<string, number>();

  /** Names that were archived before they were normalised are one plug with those that were. */
  keyOf([, house, household, plug]: Cell[]): number {
    const spelling = `${String(house).length},${String(household).length},${house}${household}${plug}`;
    let key = this.#keys.get(spelling);
    if (key === undefined) {
      key = this.intern(normalPlug({ house: String(house), household: String(household), plug: String(plug) }));
      this.#keys.set(spelling, key);
    }
    return key;
  }

  cells(key: number): string[] {
    const { house, household, plug } = this.plugs[key];
    return [house, household, plug];
  }

  byName(keys: Iterable<number>): number[] {
    return [...keys].sort((i, j) => {
      const [a, b] = [this.plugs[i], this.plugs[j]];
      return compareNames(a.house, b.house) || compareNames(a.household, b.household) || compareNames(a.plug, b.plug);
    });
  }
}

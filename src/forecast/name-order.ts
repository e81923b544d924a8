import { comparePlugs, NO_PLUG, type PlugRegistry } from '../readings/plug-registry.js';

/** The plugs in order of name, since their indexes follow the accidents of arrival. */
export class NameOrder {
  readonly registry: PlugRegistry;
  #order: number[] = [];
  #edits = 0;

  constructor(registry: PlugRegistry) {
    this.registry = registry;
  }

  get plugs(): readonly number[] {
    const { plugs, edits } = this.registry;
    if (this.#edits !== edits) {
      this.#edits = edits;
      // What is in order already stays so, which makes the sort one pass.
      this.#order = [...new Set([...this.#order, ...plugs.keys()])]
        .filter((key) => (plugs[key] ?? NO_PLUG) !== NO_PLUG)
        .sort((a, b) => comparePlugs(plugs[a], plugs[b]));
    }
    return this.#order;
  }

  /** For each house, the sum of those of its plugs' loads that are known, or NaN. A sum of floats depends on its order. */
  sumByHouse(loads: Float64Array): Float64Array {
    const { houses, houseOf } = this.registry;
    const sums = new Float64Array(houses.length).fill(Number.NaN);
    for (const plug of this.plugs) if (loads[plug] >= 0) sums[houseOf[plug]] = (sums[houseOf[plug]] || 0) + loads[plug];
    return sums;
  }
}

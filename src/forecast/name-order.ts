import { compareNames, NO_PLUG, type PlugRegistry } from '../readings/plug-registry.js';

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
        .sort(
          (a, b) =>
            compareNames(plugs[a].house, plugs[b].house) ||
            compareNames(plugs[a].household, plugs[b].household) ||
            compareNames(plugs[a].plug, plugs[b].plug),
        );
    }
    return this.#order;
  }
}

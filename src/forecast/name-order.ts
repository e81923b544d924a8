import { compareNames, type PlugRegistry } from '../readings/plug-registry.js';

/** The plugs in order of name, since their indexes follow the accidents of arrival. */
export class NameOrder {
  readonly registry: PlugRegistry;
  #order: number[] = [];

  constructor(registry: PlugRegistry) {
    this.registry = registry;
  }

  get plugs(): readonly number[] {
    const { plugs } = this.registry;
    if (this.#order.length !== plugs.length) {
      this.#order = [...plugs.keys()].sort(
        (a, b) =>
          compareNames(plugs[a].house, plugs[b].house) ||
          compareNames(plugs[a].household, plugs[b].household) ||
          compareNames(plugs[a].plug, plugs[b].plug),
      );
    }
    return this.#order;
  }
}

import type { PlugRegistry } from './plug-registry.js';

/** Household and plug numbers must be below this to share one 32-bit word. */
export const SMALL_NUMBER = 32_768;

/** Finds a numbered plug's registry index without making a string: an open-addressed table in front of the registry. */
export class NumberedPlugs {
  readonly #registry: PlugRegistry;
  /** Four words a slot: house, household and plug, one more than the index, and padding. */
  #slots = new Int32Array(4 * 8192);
  #size = 0;

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
  }

  indexOf(house: number, household: number, plug: number): number {
    const pair = (household << 15) | plug;
    const at = find(this.#slots, house, pair);
    const found = this.#slots[at + 2];
    return found === 0 ? this.#add(at, house, household, plug) : found - 1;
  }

  #add(at: number, house: number, household: number, plug: number): number {
    const index = this.#registry.intern({ house: `${house}`, household: `${household}`, plug: `${plug}` });
    const slots = this.#slots;
    slots.set([house, (household << 15) | plug, index + 1], at);
    if (++this.#size * 12 > slots.length) {
      this.#slots = new Int32Array(slots.length * 2);
      for (let old = 0; old < slots.length; old += 4) {
        if (slots[old + 2] === 0) continue;
        this.#slots.set(slots.subarray(old, old + 3), find(this.#slots, slots[old], slots[old + 1]));
      }
    }
    return index;
  }
}

/** The slot that holds the plug, or the free one where it belongs. */
function find(slots: Int32Array, house: number, pair: number): number {
  const mask = slots.length - 4;
  const hash = Math.imul(Math.imul(house, 0x2545f491) + pair, 0x9e3779b1);
  let at = (hash ^ (hash >>> 15)) & mask;
  while (slots[at + 2] !== 0 && (slots[at] !== house || slots[at + 1] !== pair)) at = (at + 4) & mask;
  return at;
}

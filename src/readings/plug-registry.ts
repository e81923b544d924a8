import { InputError } from './errors.js';
import { MAX_PLUGS } from './limits.js';

/** A plug's identity. Names are text; a name of digits alone has no leading zeros. */
export interface PlugName {
  readonly house: string;
  readonly household: string;
  readonly plug: string;
}

const isNumber = (name: string): boolean => /^\d+$/.test(name);

/** V8 keeps a string of 13 or more characters as a view of the line that it came from, which then stays alive. */
const copyOf = (text: string): string => (text.length < 13 ? text : structuredClone(text));

/** `007` and `7` are the same plug. */
export function normalName(name: string): string {
  return isNumber(name) ? name.replace(/^0+(?=\d)/, '') : name;
}

/** Numbers by value, then other names by code unit, so that the order is the same on every machine. */
export function compareNames(a: string, b: string): number {
  const byKind = Number(isNumber(b)) - Number(isNumber(a));
  const byLength = isNumber(a) ? a.length - b.length : 0;
  return byKind || byLength || (a < b ? -1 : Number(a > b));
}

/** Gives each plug and each house a small dense index, in order of first sight. */
export class PlugRegistry {
  readonly plugs: PlugName[] = [];
  readonly houses: string[] = [];
  /** For each plug, the index of its house. */
  readonly houseOf: number[] = [];
  readonly #plugIndexes = new Map<string, number>();
  readonly #houseIndexes = new Map<string, number>();
  #houseOrder: number[] = [];

  /** The indexes of the houses, sorted by name. */
  get houseOrder(): readonly number[] {
    if (this.#houseOrder.length !== this.houses.length) {
      this.#houseOrder = [...this.houses.keys()].sort((a, b) => compareNames(this.houses[a], this.houses[b]));
    }
    return this.#houseOrder;
  }

  indexOfHouse(house: string): number | undefined {
    return this.#houseIndexes.get(house);
  }

  /** The plug's index, which is new if the plug is. */
  intern(name: PlugName): number {
    const identity = `${name.house.length},${name.household.length},${name.house}${name.household}${name.plug}`;
    const known = this.#plugIndexes.get(identity);
    if (known !== undefined) return known;
    if (this.plugs.length === MAX_PLUGS) {
      throw new InputError(`the input names more than ${MAX_PLUGS} plugs; check that its plug column holds plug names`);
    }
    const own = { house: copyOf(name.house), household: copyOf(name.household), plug: copyOf(name.plug) };
    this.houseOf.push(this.#internHouse(own.house));
    this.#plugIndexes.set(copyOf(identity), this.plugs.length);
    return this.plugs.push(own) - 1;
  }

  #internHouse(house: string): number {
    const index = this.#houseIndexes.get(house) ?? this.houses.push(house) - 1;
    this.#houseIndexes.set(house, index);
    return index;
  }
}

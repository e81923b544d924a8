import type { PlugDirectory } from '../readings/plug-registry.js';
import { ABOVE, NOT_ABOVE } from '../windows/levels.js';
import type { HouseResult } from './results.js';

const NO_BYTES = new Uint8Array(0);

/** Each house's plugs and outliers under one series. Few verdicts change in a batch, and only those are counted again. */
export class HouseTally {
  readonly registry: PlugDirectory;
  /** The registry's, as of the last count. */
  #version = -1;
  /** The column of verdicts, and a copy of it as of the last count. Each also as words, to compare four at a time. */
  #given: Uint8Array = NO_BYTES;
  #givenWords: Int32Array = new Int32Array(0);
  #counted = NO_BYTES;
  #countedWords = new Int32Array(0);
  /** How many plugs of each house have each verdict, four entries a house. */
  #counts = new Int32Array(0);
  /** By house, until its counts change. */
  #rows: (HouseResult | undefined)[] = [];
  #houses: readonly HouseResult[] | undefined;

  constructor(registry: PlugDirectory) {
    this.registry = registry;
  }

  /** The houses that have readings, by name. The list is the last one again if nothing has changed. */
  houses(verdicts: Uint8Array): readonly HouseResult[] {
    const { version, houses, houseOf } = this.registry;
    const isStale = verdicts !== this.#given || version !== this.#version || houses.length !== this.#rows.length;
    if (isStale) this.#startOver(verdicts);
    const given = this.#givenWords;
    const counted = this.#countedWords;
    for (let word = 0; word < given.length; word++) {
      if (given[word] !== counted[word]) this.#recount(4 * word, 4 * word + 4, houseOf);
    }
    this.#recount(4 * given.length, verdicts.length, houseOf);
    this.#houses ??= this.#list();
    return this.#houses;
  }

  #startOver(verdicts: Uint8Array): void {
    const { houses, version } = this.registry;
    const words = verdicts.byteOffset === 0 ? verdicts.length >> 2 : 0;
    this.#version = version;
    this.#given = verdicts;
    this.#givenWords = new Int32Array(verdicts.buffer, 0, words);
    this.#counted = new Uint8Array(verdicts.length);
    this.#countedWords = new Int32Array(this.#counted.buffer, 0, words);
    this.#counts = new Int32Array(4 * houses.length);
    this.#rows = new Array(houses.length);
    this.#houses = undefined;
  }

  #recount(from: number, to: number, houseOf: ArrayLike<number>): void {
    const given = this.#given;
    const counted = this.#counted;
    for (let plug = from; plug < to && plug < houseOf.length; plug++) {
      if (given[plug] === counted[plug]) continue;
      const house = houseOf[plug];
      this.#counts[4 * house + counted[plug]]--;
      this.#counts[4 * house + given[plug]]++;
      counted[plug] = given[plug];
      this.#rows[house] = undefined;
      this.#houses = undefined;
    }
  }

  #list(): HouseResult[] {
    const { houseOrder, houses: names } = this.registry;
    const houses: HouseResult[] = [];
    for (let i = 0; i < houseOrder.length; i++) {
      const house = houseOrder[i];
      const outliers = this.#counts[4 * house + ABOVE];
      const plugs = this.#counts[4 * house + NOT_ABOVE] + outliers;
      if (plugs === 0) continue;
      const row = this.#rows[house] ?? { house: names[house], plugs, outliers };
      this.#rows[house] = row;
      houses.push(row);
    }
    return houses;
  }
}

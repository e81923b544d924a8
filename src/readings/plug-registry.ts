import { NameLimit } from './name-limit.js';

/** What a source called a plug, from which the config file's devices made its name. */
export interface Origin {
  readonly device: string;
  readonly channel?: string;
  /** Whether the source named these itself. */
  readonly hasOwnHouse?: boolean;
  readonly hasOwnHousehold?: boolean;
  /** Whether its first load came in another unit than watts, and was converted. */
  readonly isConverted?: boolean;
}

/** A plug's identity. Names are text; a name of digits alone has no leading zeros. */
export interface PlugName {
  readonly house: string;
  readonly household: string;
  readonly plug: string;
  /** No part of its identity. */
  readonly origin?: Origin;
}

/** Stands at an index that is free. */
export const NO_PLUG: PlugName = { house: '', household: '', plug: '' };

/** Plain data: the version at which each index was last freed, or its plug renamed. */
export interface IndexChanges {
  version: number;
  readonly plugs: Map<number, number>;
  readonly houses: Map<number, number>;
  readonly renamed: Map<number, number>;
}

export const isSamePlug = (a: PlugName, b: PlugName): boolean =>
  a.plug === b.plug && a.household === b.household && a.house === b.house;

const isNumber = (name: string): boolean => /^\d+$/.test(name);

/** V8 keeps a string of 13 or more characters as a view of the line that it came from, which then stays alive. */
export const copyOf = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));

export const identityOf = ({ house, household, plug }: PlugName): string =>
  `${house.length},${household.length},${house}${household}${plug}`;

/** Text that looks the same is the same: it has one Unicode form, and one kind of space. */
export function normalText(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text
    .replaceAll('\u200b', '')
    .replace(/\p{Zs}/gu, ' ')
    .normalize('NFC');
}

export const hasLeadingZeros = (name: string): boolean => name.charCodeAt(0) === 48 && /^0\d+$/.test(name);

/** `007` and `7` are the same plug, and so are names that differ only in Unicode form or kind of space. */
export function normalName(name: string): string {
  const text = normalText(name);
  return hasLeadingZeros(text) ? text.replace(/^0+(?=\d)/, '') : text;
}

export function normalPlug({ house, household, plug }: PlugName): PlugName {
  return { house: normalName(house), household: normalName(household), plug: normalName(plug) };
}

/** Numbers by value, then other names by code unit, so that the order is the same on every machine. */
export function compareNames(a: string, b: string): number {
  if (a === b) return 0;
  const byKind = Number(isNumber(b)) - Number(isNumber(a));
  const byLength = isNumber(a) ? a.length - b.length : 0;
  return byKind || byLength || (a < b ? -1 : 1);
}

export const comparePlugs = (a: PlugName, b: PlugName): number =>
  compareNames(a.house, b.house) || compareNames(a.household, b.household) || compareNames(a.plug, b.plug);

/** The plugs and houses behind indexes, for those who only look them up. */
export interface PlugDirectory
  extends Pick<
    PlugRegistry,
    'size' | 'version' | 'houses' | 'houseOrder' | 'indexOfHouse' | 'changedSince' | 'nameOf'
  > {
  readonly houseOf: ArrayLike<number>;
}

/**
 * Gives each plug and each house a small dense index. An index that is freed is given out again, so whoever keeps
 * something by index notes the `version`, and asks what has changed since.
 */
export class PlugRegistry {
  readonly plugs: PlugName[] = [];
  /** Empty text at an index that is free. */
  readonly houses: string[] = [];
  /** For each plug, the index of its house. Zero at an index that is free. */
  readonly houseOf: number[] = [];
  readonly limit: NameLimit;
  changes: IndexChanges = { version: 0, plugs: new Map(), houses: new Map(), renamed: new Map() };
  /** Rises with every change of a name, a new one too. */
  edits = 0;
  originEdits = 0;
  readonly #plugIndexes = new Map<string, number>();
  readonly #houseIndexes = new Map<string, number>();
  /** Highest first. */
  #freePlugs: number[] = [];
  #freeHouses: number[] = [];
  #houseOrder: number[] | undefined;

  constructor(limit: NameLimit = new NameLimit()) {
    this.limit = limit;
  }

  get size(): number {
    return this.#plugIndexes.size;
  }

  get version(): number {
    return this.changes.version;
  }

  /** The indexes of the houses, sorted by name. */
  get houseOrder(): readonly number[] {
    this.#houseOrder ??= [...this.#houseIndexes.values()].sort((a, b) => compareNames(this.houses[a], this.houses[b]));
    return this.#houseOrder;
  }

  indexOf(name: PlugName): number | undefined {
    return this.#plugIndexes.get(identityOf(name));
  }

  nameOf(key: number): PlugName {
    return this.plugs[key];
  }

  indexOfHouse(house: string): number | undefined {
    return this.#houseIndexes.get(house);
  }

  /** The plug's index, which is new if the plug is. It is then the `wanted` one, which must be free. */
  intern(name: PlugName, wanted?: number): number {
    const identity = identityOf(name);
    const known = this.#plugIndexes.get(identity);
    if (known === undefined) {
      this.limit.admit(this.size);
      return this.#put(wanted ?? this.#freeIndex(), name, identity);
    }
    if (name.origin && !this.plugs[known].origin) this.setOrigin(known, name.origin);
    return known;
  }

  setOrigin(key: number, origin: Origin | undefined): void {
    this.plugs[key] = { ...this.plugs[key], origin };
    this.originEdits++;
  }

  /** Frees these indexes, and those of the houses that have no other plug. */
  forget(keys: readonly number[]): void {
    if (keys.length === 0) return;
    const version = ++this.changes.version;
    for (const key of keys) {
      this.#clear(key);
      this.changes.plugs.set(key, version);
      this.changes.renamed.delete(key);
    }
    this.#tidy();
  }

  /** Gives plugs other names, all at once, so that two may swap theirs. No new name may belong to a third. */
  rename(names: ReadonlyMap<number, PlugName>): void {
    if (names.size === 0) return;
    const version = ++this.changes.version;
    for (const key of names.keys()) this.#clear(key);
    for (const [key, name] of names) this.changes.renamed.set(this.#put(key, name), version);
    this.#tidy();
  }

  /** Puts plugs and houses back at their indexes, in a registry that is still empty. */
  restore(plugs: Iterable<readonly [number, PlugName]>, houses: readonly string[] = []): void {
    for (const [index, house] of houses.entries()) {
      this.houses[index] = house;
      if (house !== '') this.#houseIndexes.set(house, index);
    }
    for (const [key, name] of plugs) this.#put(key, name);
    this.#tidy();
  }

  /** The indexes that have been freed, or whose plugs were renamed, after that version. */
  changedSince(version: number, what: 'plugs' | 'houses' | 'renamed'): number[] {
    const indexes: number[] = [];
    if (version < this.version) for (const [index, at] of this.changes[what]) if (at > version) indexes.push(index);
    return indexes;
  }

  #freeIndex(): number {
    for (let key = this.#freePlugs.pop(); key !== undefined; key = this.#freePlugs.pop()) {
      if (this.plugs[key] === NO_PLUG) return key;
    }
    return this.plugs.length;
  }

  #put(key: number, name: PlugName, identity: string = identityOf(name)): number {
    while (this.plugs.length < key) this.#clear(this.plugs.length);
    const house = this.#internHouse(name.house);
    const { household, plug, origin } = name;
    this.plugs[key] = { house: this.houses[house], household: copyOf(household), plug: copyOf(plug), origin };
    this.houseOf[key] = house;
    // Hashing has made the text flat, so it keeps no line alive.
    this.#plugIndexes.set(identity, key);
    this.edits++;
    return key;
  }

  #clear(key: number): void {
    if (key < this.plugs.length) this.#plugIndexes.delete(identityOf(this.plugs[key]));
    this.plugs[key] = NO_PLUG;
    this.houseOf[key] = 0;
    this.edits++;
  }

  #internHouse(house: string): number {
    let index = this.#houseIndexes.get(house);
    if (index === undefined) {
      index = this.#freeHouses.pop() ?? this.houses.length;
      this.houses[index] = copyOf(house);
      this.#houseIndexes.set(this.houses[index], index);
      this.#houseOrder = undefined;
    }
    return index;
  }

  /** Frees the empty houses, and lists what is free. The lowest index is given out first, so the columns can shrink. */
  #tidy(): void {
    const { plugs, houses, houseOf } = this;
    const inhabited = new Set(houseOf.filter((_, key) => plugs[key] !== NO_PLUG));
    for (const [house, index] of this.#houseIndexes) {
      if (inhabited.has(index)) continue;
      this.#houseIndexes.delete(house);
      houses[index] = '';
      this.changes.houses.set(index, this.version);
      this.#houseOrder = undefined;
    }
    while (plugs.at(-1) === NO_PLUG) plugs.pop();
    while (houses.at(-1) === '') houses.pop();
    houseOf.length = plugs.length;
    this.#freePlugs = [...plugs.keys()].filter((key) => plugs[key] === NO_PLUG).reverse();
    this.#freeHouses = [...houses.keys()].filter((index) => houses[index] === '').reverse();
  }
}

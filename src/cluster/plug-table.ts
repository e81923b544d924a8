import { InputError } from '../readings/errors.js';
import { MAX_CLUSTER_PLUGS } from '../readings/limits.js';
import { compareNames, type PlugDirectory, type PlugName } from '../readings/plug-registry.js';
import { withRoom } from '../windows/levels.js';
import { VarintReader } from './varints.js';

/** A combiner's plugs. Their names stay the bytes that workers sent, so a plug costs some 40 bytes and no object. */
export class PlugTable implements PlugDirectory {
  readonly version = 0;
  readonly houses: string[] = [];
  size = 0;
  /** Is told of a plug that two partitions have named. */
  readonly #onSplit: (plug: PlugName, partitions: [number, number]) => void;
  readonly #houseIndexes = new Map<string, number>();
  readonly #houseOrder: number[] = [];
  #names = Buffer.alloc(0);
  /** By plug: where its name starts, which is where the one before ends; its house; and its partition. */
  #starts = new Float64Array(1);
  #houseOf = new Int32Array(0);
  #partitionOf = new Int32Array(0);
  /** A hash table of one more than each plug's index. */
  #slots = new Int32Array(1024);

  constructor(onSplit: (plug: PlugName, partitions: [number, number]) => void) {
    this.#onSplit = onSplit;
  }

  get houseOf(): Int32Array {
    return this.#houseOf.subarray(0, this.size);
  }

  get houseOrder(): readonly number[] {
    const order = this.#houseOrder;
    if (order.length === this.houses.length) return order;
    while (order.length < this.houses.length) order.push(order.length);
    return order.sort((a, b) => compareNames(this.houses[a], this.houses[b]));
  }

  indexOfHouse(house: string): number | undefined {
    return this.#houseIndexes.get(house);
  }

  /** No index is ever freed. */
  changedSince(): number[] {
    return [];
  }

  nameOf(key: number): PlugName {
    const input = new VarintReader(this.#names, this.#starts[key]);
    return { house: input.text(), household: input.text(), plug: input.text() };
  }

  /** Adds the index of each of these plugs to `keys`. */
  intern(names: Buffer, partition: number, keys: number[]): void {
    for (const input = new VarintReader(names); input.at < names.length; ) {
      const from = input.at;
      for (let part = 0; part < 3; part++) input.skip();
      const slot = this.#slotOf(names, from, input.at);
      const key = this.#slots[slot] > 0 ? this.#slots[slot] - 1 : this.#add(slot, names, from, input.at, partition);
      if (this.#partitionOf[key] !== partition) this.#onSplit(this.nameOf(key), [this.#partitionOf[key], partition]);
      keys.push(key);
    }
  }

  /** The slot that holds this name, or the free one where it belongs. */
  #slotOf(bytes: Buffer, from: number, to: number): number {
    const [slots, names, starts] = [this.#slots, this.#names, this.#starts];
    let hash = 0x811c9dc5 | 0;
    for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    for (let slot = hash ^ (hash >>> 15); ; slot++) {
      slot &= slots.length - 1;
      if (slots[slot] === 0) return slot;
      // Each part follows its length, so no name is the start of another.
      const shift = starts[slots[slot] - 1] - from;
      let at = from;
      while (at < to && names[at + shift] === bytes[at]) at++;
      if (at === to) return slot;
    }
  }

  #add(slot: number, bytes: Buffer, from: number, to: number, partition: number): number {
    const key = this.size;
    if (key === MAX_CLUSTER_PLUGS) {
      throw new InputError(
        `the input names more than ${MAX_CLUSTER_PLUGS} plugs; check that its plug column holds plug names`,
      );
    }
    const start = this.#starts[key];
    const end = start + to - from;
    if (end > this.#names.length) this.#names = Buffer.concat([this.#names], Math.ceil(1.5 * end));
    for (let at = from; at < to; at++) this.#names[start + at - from] = bytes[at];
    this.#starts = withRoom(this.#starts, key + 2);
    this.#houseOf = withRoom(this.#houseOf, key + 1);
    this.#partitionOf = withRoom(this.#partitionOf, key + 1);
    this.#starts[key + 1] = end;
    this.#houseOf[key] = this.#internHouse(new VarintReader(bytes, from).text());
    this.#partitionOf[key] = partition;
    this.#slots[slot] = ++this.size;
    if (2 * this.size > this.#slots.length) this.#grow();
    return key;
  }

  #internHouse(house: string): number {
    const index = this.#houseIndexes.get(house) ?? this.houses.length;
    if (index === this.houses.length) this.#houseIndexes.set(house, this.houses.push(house) - 1);
    return index;
  }

  #grow(): void {
    this.#slots = new Int32Array(2 * this.#slots.length);
    for (let key = 0; key < this.size; key++) {
      this.#slots[this.#slotOf(this.#names, this.#starts[key], this.#starts[key + 1])] = key + 1;
    }
  }
}

import { FifoQueues } from './fifo-queues.js';
import { type KeyedValues, withRoom } from './levels.js';
import { glanceAt } from './packed-blocks.js';

/** Each key's values in a sliding window, oldest first. A key may be dropped to save room, and a pass brings it back. */
export class KeyQueues {
  readonly #queues = new FifoQueues(64);
  #isDropped = new Uint8Array(0);
  #dropped = 0;

  /** Makes keys `[0, count)` usable. */
  reserve(count: number): void {
    this.#queues.reserve(count);
    this.#isDropped = withRoom(this.#isDropped, count);
  }

  has(key: number): boolean {
    return this.#isDropped[key] === 0;
  }

  add(keys: Int32Array, values: Int32Array): void {
    if (this.#dropped === 0) this.#queues.pushAll(keys, values);
    else this.#pushWhere(this.#isDropped, 0, keys, values);
  }

  /** Removes the oldest value of each of these keys. */
  remove(keys: Int32Array): void {
    const isDropped = this.#isDropped;
    for (let i = 0; i < keys.length; i++) if (isDropped[keys[i]] === 0) this.#queues.shift(keys[i]);
  }

  /** The values of a key that it has, at the start of an array that the caller may change until the next call. */
  read(key: number): Int32Array {
    return this.#queues.read(key);
  }

  drop(key: number): void {
    if (!this.has(key)) return;
    while (this.#queues.sizeOf(key) > 0) this.#queues.shift(key);
    this.#isDropped[key] = 1;
    this.#dropped++;
  }

  /** Brings back the dropped keys that are wanted, from the window's blocks. */
  restore(isWanted: (key: number) => boolean, blocks: readonly KeyedValues[]): void {
    const isRestored = this.#isDropped.map((isDropped, key) => Number(isDropped === 1 && isWanted(key)));
    for (const block of blocks) {
      const { keys, values } = glanceAt(block);
      this.#pushWhere(isRestored, 1, keys, values);
    }
    for (let key = 0; key < isRestored.length; key++) {
      this.#isDropped[key] -= isRestored[key];
      this.#dropped -= isRestored[key];
    }
  }

  #pushWhere(flags: Uint8Array, flag: number, keys: Int32Array, values: Int32Array): void {
    for (let i = 0; i < keys.length; i++) if (flags[keys[i]] === flag) this.#queues.push(keys[i], values[i]);
  }
}

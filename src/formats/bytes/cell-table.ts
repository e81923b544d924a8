import { bytesBeforeStop, lowBytes } from './byte-text.js';

/** What `get` gives for a key that has no value. */
export const UNKNOWN = -1;
const MAX_KEY_WORDS = 512;
/** 64 MB, which holds a million plugs with names of usual length. */
const MAX_WORDS = 1 << 24;
/** An entry is its value, its key's length, and its key. */
const HEAD = 2;

/** Maps the bytes of some cells to a number, and makes no string. The key is built first, then looked up or stored. */
export class CellTable {
  readonly #key = new Int32Array(MAX_KEY_WORDS);
  #length = 0;
  #hash = 0;
  /** Pairs of a hash and where its entry starts, which is never 0. */
  #slots = new Int32Array(64);
  #entries = new Int32Array(64);
  #used = 1;
  #count = 0;

  /** Keys with different `owner`s differ. */
  startKey(owner: number): void {
    this.#key[0] = owner;
    this.#length = 1;
    this.#hash = owner;
  }

  /** Adds the cell that starts at `from` to the key. Returns its end, or -1 if the key grows too long. */
  addCell(view: DataView, from: number, stop: number, otherStop: number): number {
    const key = this.#key;
    let hash = this.#hash;
    for (let at = from, length = this.#length; length < MAX_KEY_WORDS; at += 4) {
      const whole = view.getInt32(at, true);
      const count = bytesBeforeStop(whole, stop, otherStop);
      // A cell's last word ends in a zero and no other word has one, so cells can't run into each other.
      const word = count < 4 ? whole & lowBytes(count) : whole;
      key[length++] = word;
      hash = Math.imul(hash ^ word, 0x9e3779b1);
      hash ^= hash >> 15;
      if (count === 4) continue;
      this.#length = length;
      this.#hash = hash;
      return at + count;
    }
    return -1;
  }

  get(): number {
    const entry = this.#slots[this.#slot() + 1];
    return entry === 0 ? UNKNOWN : this.#entries[entry];
  }

  /** A table that is full starts anew. */
  set(value: number): void {
    if (this.#used + HEAD + this.#length > MAX_WORDS) this.clear();
    const slot = this.#slot();
    const entry = this.#slots[slot + 1] || this.#add(slot);
    this.#entries[entry] = value;
  }

  /** Makes the keys with such a value unknown. */
  forget(isStale: (value: number) => boolean): void {
    const entries = this.#entries;
    for (let at = 1; at < this.#used; at += HEAD + entries[at + 1]) if (isStale(entries[at])) entries[at] = UNKNOWN;
  }

  clear(): void {
    this.#slots = new Int32Array(64);
    this.#entries = new Int32Array(64);
    this.#used = 1;
    this.#count = 0;
  }

  /** The key's slot, or the free one where it belongs. */
  #slot(): number {
    const slots = this.#slots;
    const hash = this.#hash;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] !== 0 && !(slots[slot] === hash && this.#isKey(slots[slot + 1]))) slot = (slot + 2) & mask;
    return slot;
  }

  #isKey(entry: number): boolean {
    const entries = this.#entries;
    const key = this.#key;
    const length = this.#length;
    if (entries[entry + 1] !== length) return false;
    for (let i = 0; i < length; i++) if (entries[entry + HEAD + i] !== key[i]) return false;
    return true;
  }

  #add(slot: number): number {
    const entry = this.#used;
    this.#used += HEAD + this.#length;
    if (this.#used > this.#entries.length) {
      const entries = new Int32Array(Math.min(2 * this.#used, MAX_WORDS));
      entries.set(this.#entries);
      this.#entries = entries;
    }
    this.#entries[entry + 1] = this.#length;
    for (let i = 0; i < this.#length; i++) this.#entries[entry + HEAD + i] = this.#key[i];
    this.#slots[slot] = this.#hash;
    this.#slots[slot + 1] = entry;
    if (4 * ++this.#count > this.#slots.length) this.#spread();
    return entry;
  }

  #spread(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}

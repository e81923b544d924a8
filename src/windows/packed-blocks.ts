import { type KeyedValues, keySpan, withRoom } from './levels.js';

const SLAB_WORDS = 1 << 18;

/**
 * A block that is kept for long, in little over half the room. A record is one word, with its key in the low bits. If
 * its value is too large for the rest, that is all ones, and the next word has the value.
 */
export class PackedBlock implements KeyedValues {
  readonly #packer: BlockPacker;
  readonly size: number;
  readonly keyBits: number;
  readonly slab: Int32Array;
  readonly start: number;

  constructor(packer: BlockPacker, size: number, keyBits: number, slab: Int32Array, start: number) {
    this.#packer = packer;
    this.size = size;
    this.keyBits = keyBits;
    this.slab = slab;
    this.start = start;
  }

  get keys(): Int32Array {
    return this.unpacked().keys;
  }

  get values(): Int32Array {
    return this.unpacked().values;
  }

  /** In plain columns, which may be kept. */
  unpacked(): KeyedValues {
    return this.#packer.unpack(this);
  }

  /** The same, but valid only until the next glance at any block, so that a pass over a window leaves no garbage. */
  glance(): KeyedValues {
    return this.#packer.glance(this);
  }
}

/** For a pass over many blocks. Valid until the next call. */
export const glanceAt = (block: KeyedValues): KeyedValues => (block instanceof PackedBlock ? block.glance() : block);

/** Packs blocks one after another into shared slabs. */
export class BlockPacker {
  #slab = new Int32Array(0);
  #used = 0;
  /** Every window asks for the block that enters, and for one that leaves. */
  #entering: { block: PackedBlock; columns: KeyedValues } | undefined;
  #leaving: { block: PackedBlock; columns: KeyedValues } | undefined;
  #scratch = new Int32Array(0);

  pack(columns: KeyedValues): PackedBlock {
    const { keys, values } = columns;
    if (this.#used + 2 * keys.length > this.#slab.length) {
      this.#slab = new Int32Array(Math.max(SLAB_WORDS, 8 * keys.length));
      this.#used = 0;
    }
    const keyBits = 32 - Math.clz32(Math.max(1, keySpan(keys) - 1));
    const block = new PackedBlock(this, keys.length, keyBits, this.#slab, this.#used);
    const slab = this.#slab;
    const tooLarge = -1 >>> keyBits;
    let at = this.#used;
    for (let i = 0; i < keys.length; i++) {
      const value = values[i];
      const isLarge = (tooLarge - 1 - value) >>> 31;
      slab[at] = ((value | -isLarge) << keyBits) | keys[i];
      slab[at + 1] = value;
      at += 1 + isLarge;
    }
    this.#used = at;
    this.#entering = { block, columns };
    return block;
  }

  unpack(block: PackedBlock): KeyedValues {
    if (this.#entering?.block === block) return this.#entering.columns;
    if (this.#leaving?.block !== block)
      this.#leaving = { block, columns: unpackInto(new Int32Array(2 * block.size), block) };
    return this.#leaving.columns;
  }

  glance(block: PackedBlock): KeyedValues {
    this.#scratch = withRoom(this.#scratch, 2 * block.size);
    return unpackInto(this.#scratch, block);
  }
}

function unpackInto(both: Int32Array, { size, keyBits, slab, start }: PackedBlock): KeyedValues {
  const keyMask = ~(-1 << keyBits);
  const tooLarge = -1 >>> keyBits;
  for (let i = 0, at = start; i < size; i++) {
    const word = slab[at++];
    both[i] = word & keyMask;
    both[size + i] = word >>> keyBits === tooLarge ? slab[at++] : word >>> keyBits;
  }
  return { keys: both.subarray(0, size), values: both.subarray(size, 2 * size) };
}

import { textOf } from '../text.js';

/** Zeros after the text end every cell and fit no literal, so no reader has to mind the end. */
const PADDING = 32;
const ONES = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;

/** A copy of some text, to be read four bytes at a time. */
export class ByteText {
  bytes: Buffer = Buffer.alloc(PADDING);
  view: DataView = new DataView(this.bytes.buffer);
  length = 0;

  load(source: Uint8Array): void {
    const { length } = source;
    if (length + PADDING > this.bytes.length) {
      this.bytes = Buffer.alloc(length + (length >> 2) + PADDING);
      this.view = new DataView(this.bytes.buffer);
    }
    this.bytes.set(source);
    for (let at = length; at < length + PADDING; at += 4) this.view.setInt32(at, 0);
    this.length = length;
  }

  slice(from: number, to: number): string {
    return textOf(this.bytes.subarray(from, to));
  }

  /** Where the next line starts, if a line ends at `at`, and else -1. */
  afterLineEnd(at: number): number {
    const { bytes } = this;
    return bytes[at] === 10 ? at + 1 : bytes[at] === 13 && bytes[at + 1] === 10 ? at + 2 : -1;
  }
}

/** Bytes that must stand in a text as they are. */
export class Literal {
  readonly length: number;
  readonly #words: Int32Array;
  readonly #tail: number;
  readonly #tailMask: number;

  constructor(bytes: Buffer) {
    const padded = Buffer.concat([bytes, Buffer.alloc(4)]);
    this.length = bytes.length;
    this.#words = Int32Array.from({ length: bytes.length >> 2 }, (_, i) => padded.readInt32LE(4 * i));
    this.#tail = padded.readInt32LE(bytes.length & ~3);
    this.#tailMask = lowBytes(bytes.length & 3);
  }

  isAt(view: DataView, from: number): boolean {
    const words = this.#words;
    let at = from;
    for (let i = 0; i < words.length; i++, at += 4) if (view.getInt32(at, true) !== words[i]) return false;
    return (view.getInt32(at, true) & this.#tailMask) === this.#tail;
  }
}

/** The mask of a word's first 0 to 3 bytes. */
export const lowBytes = (count: number): number => ~(-1 << (8 * count));

/** A word of four such bytes. */
export const fourOf = (byte: number): number => Math.imul(byte, ONES);

/** How many of a word's bytes come before the first that is a control character or a stop, each given by `fourOf`. */
export function bytesBeforeStop(word: number, stop: number, otherStop: number): number {
  const a = word ^ stop;
  const b = word ^ otherStop;
  // A borrow can flag a byte wrongly only above one that is flagged rightly.
  const flags = (((a - ONES) & ~a) | ((b - ONES) & ~b) | ((word - 32 * ONES) & ~word)) & HIGH_BITS;
  return flags === 0 ? 4 : (31 - Math.clz32(flags & -flags)) >> 3;
}

export function cellEnd(view: DataView, from: number, stop: number, otherStop: number): number {
  for (let at = from; ; at += 4) {
    const count = bytesBeforeStop(view.getInt32(at, true), stop, otherStop);
    if (count < 4) return at + count;
  }
}

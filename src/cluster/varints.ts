import { Slabs } from './slabs.js';

/** The most bytes that a number takes. */
const LONGEST = 8;

/** Writes whole numbers from 0 to 2^53 at seven bits a byte, and text and columns with their length before them. */
export class VarintWriter {
  #bytes = Buffer.allocUnsafe(4096);
  #size = 0;

  /** Valid until `clear`. */
  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.#size);
  }

  clear(): void {
    this.#size = 0;
  }

  number(value: number): void {
    this.#reserve(LONGEST);
    this.#size = put(this.#bytes, this.#size, value);
  }

  /** With `isRising`, as the steps from each value to the next. */
  integers(column: Int32Array, isRising: boolean = false): void {
    this.number(column.length);
    this.#reserve(5 * column.length);
    const bytes = this.#bytes;
    let at = this.#size;
    for (let i = 0, last = 0; i < column.length; i++) {
      let rest = (column[i] - last) >>> 0;
      if (isRising) last = column[i];
      for (; rest >= 128; rest >>>= 7) bytes[at++] = rest | 128;
      bytes[at++] = rest;
    }
    this.#size = at;
  }

  numbers(column: Float64Array): void {
    this.number(column.length);
    this.#reserve(LONGEST * column.length);
    const bytes = this.#bytes;
    let at = this.#size;
    for (let i = 0; i < column.length; i++) at = put(bytes, at, column[i]);
    this.#size = at;
  }

  raw(bytes: Buffer): void {
    this.number(bytes.length);
    this.#reserve(bytes.length);
    this.#size += bytes.copy(this.#bytes, this.#size);
  }

  text(value: string): void {
    const length = Buffer.byteLength(value);
    this.number(length);
    this.#reserve(length);
    if (length > value.length) this.#bytes.write(value, this.#size);
    else for (let i = 0; i < length; i++) this.#bytes[this.#size + i] = value.charCodeAt(i);
    this.#size += length;
  }

  #reserve(more: number): void {
    if (this.#size + more <= this.#bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.#size + more));
    this.bytes.copy(larger);
    this.#bytes = larger;
  }
}

function put(bytes: Buffer, from: number, value: number): number {
  let at = from;
  let large = value;
  for (; large > 0x7fffffff; large = Math.floor(large / 128)) bytes[at++] = (large & 127) | 128;
  let rest = large | 0;
  for (; rest >= 128; rest >>= 7) bytes[at++] = rest | 128;
  bytes[at++] = rest;
  return at;
}

export class VarintReader {
  at: number;
  readonly #bytes: Buffer;
  readonly #slabs: Slabs;

  constructor(bytes: Buffer, at: number = 0, slabs: Slabs = new Slabs()) {
    this.#bytes = bytes;
    this.#slabs = slabs;
    this.at = at;
  }

  number(): number {
    const bytes = this.#bytes;
    let value = 0;
    for (let scale = 1; this.at < bytes.length; scale *= 128) {
      const byte = bytes[this.at++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new RangeError('it is cut short');
  }

  integers(isRising: boolean = false): Int32Array {
    const bytes = this.#bytes;
    const column = this.#slabs.integers(this.#length());
    let at = this.at;
    for (let i = 0, last = 0; i < column.length; i++) {
      let byte = bytes[at++];
      let value = byte & 127;
      for (let shift = 7; byte >= 128; shift += 7) {
        byte = bytes[at++];
        value |= (byte & 127) << shift;
      }
      column[i] = last + value;
      if (isRising) last += value;
    }
    this.#moveTo(at);
    return column;
  }

  numbers(): Float64Array {
    const bytes = this.#bytes;
    const column = this.#slabs.numbers(this.#length());
    let at = this.at;
    for (let i = 0; i < column.length; i++) {
      let byte = bytes[at++];
      let low = byte & 127;
      for (let shift = 7; byte >= 128 && shift < 28; shift += 7) {
        byte = bytes[at++];
        low |= (byte & 127) << shift;
      }
      column[i] = low;
      for (let scale = 2 ** 28; byte >= 128; scale *= 128) {
        byte = bytes[at++];
        column[i] += (byte & 127) * scale;
      }
    }
    this.#moveTo(at);
    return column;
  }

  raw(): Buffer {
    const length = this.skip();
    return this.#bytes.subarray(this.at - length, this.at);
  }

  text(): string {
    const length = this.skip();
    return this.#bytes.toString('utf8', this.at - length, this.at);
  }

  /** Passes a text, and gives its length. */
  skip(): number {
    const length = this.#length();
    this.at += length;
    return length;
  }

  /** Reads a count, and then so many items. */
  list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.#length(); left > 0; left--) items.push(item());
    return items;
  }

  /** Of something whose every item takes a byte at least. */
  #length(): number {
    const length = this.number();
    if (this.at + length > this.#bytes.length) throw new RangeError('it is cut short');
    return length;
  }

  #moveTo(at: number): void {
    if (at > this.#bytes.length) throw new RangeError('it is cut short');
    this.at = at;
  }
}

/** Writes whole numbers from 0 to 2^53 at seven bits a byte, and text with its length before it. */
export class VarintWriter {
  #bytes = Buffer.allocUnsafe(4096);
  #size = 0;

  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.#size);
  }

  number(value: number): void {
    this.#reserve(8);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.#bytes[this.#size++] = (rest & 127) | 128;
    this.#bytes[this.#size++] = rest;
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
    if (this.#size + more > this.#bytes.length) this.#bytes = Buffer.concat([this.bytes], 2 * (this.#size + more));
  }
}

export class VarintReader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  number(): number {
    let value = 0;
    for (let scale = 1; this.#at < this.#bytes.length; scale *= 128) {
      const byte = this.#bytes[this.#at++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new RangeError('it is cut short');
  }

  text(): string {
    const length = this.number();
    this.#at += length;
    return this.#bytes.toString('utf8', this.#at - length, this.#at);
  }

  /** Reads a count, and then so many items. */
  list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.number(); left > 0; left--) items.push(item());
    return items;
  }
}

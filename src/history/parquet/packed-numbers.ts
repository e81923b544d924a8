/** Wider numbers would not fit the 32 bits in which they are unpacked. */
const MOST_BITS = 24;

/** Reads Parquet's two packings of integers. Each method gives undefined for numbers that are too wide for it. */
export class PackedNumbers {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** The hybrid of repeated and bit-packed runs. A dictionary's indexes start with their width. */
  runs(count: number, width: number = this.#byte()): Int32Array | undefined {
    if (width > MOST_BITS) return undefined;
    const numbers = new Int32Array(count);
    for (let filled = 0; filled < count; ) {
      const header = this.#varint();
      const length = header % 2 === 1 ? 4 * (header - 1) : header / 2;
      if (header % 2 === 1) this.#unpack(width, length, numbers.subarray(filled, filled + length));
      else {
        let number = 0;
        for (let bits = 0; bits < width; bits += 8) number |= this.#byte() << bits;
        numbers.fill(number, filled, filled + length);
      }
      filled += length;
    }
    return numbers;
  }

  /** `DELTA_BINARY_PACKED`: blocks of differences above their least, each in miniblocks of one width. */
  deltas(count: number): Float64Array | undefined {
    const [blockSize, miniblocks, total] = [this.#varint(), this.#varint(), this.#varint()];
    if (total !== count || !Number.isInteger(blockSize / miniblocks / 32) || blockSize === 0) return undefined;
    const numbers = new Float64Array(count);
    const above = new Int32Array(blockSize / miniblocks);
    let number = this.#zigzag();
    numbers[0] = number;
    for (let filled = 1; filled < count; ) {
      const least = this.#zigzag();
      const widthsAt = this.#skip(miniblocks);
      for (let miniblock = 0; miniblock < miniblocks && filled < count; miniblock++) {
        const width = this.#bytes[widthsAt + miniblock];
        if (width > MOST_BITS) return undefined;
        if (width > 0) this.#unpack(width, above.length, above);
        const length = Math.min(above.length, count - filled);
        for (let i = 0; i < length; i++) {
          number += width > 0 ? least + above[i] : least;
          numbers[filled++] = number;
        }
      }
    }
    return numbers;
  }

  /** Passes so many numbers, a multiple of 8, and keeps as many as there is room for. */
  #unpack(width: number, length: number, numbers: Int32Array): void {
    const bytes = this.#bytes;
    let at = this.#skip((width * length) / 8);
    if (width === 8) {
      numbers.set(bytes.subarray(at, at + numbers.length));
      return;
    }
    const mask = (1 << width) - 1;
    for (let i = 0, held = 0, bits = 0; i < numbers.length; i++) {
      for (; bits < width; bits += 8) held |= bytes[at++] << bits;
      numbers[i] = held & mask;
      held >>>= width;
      bits -= width;
    }
  }

  #skip(length: number): number {
    if (this.#at + length > this.#bytes.length) throw new Error('a page is cut off');
    this.#at += length;
    return this.#at - length;
  }

  #byte(): number {
    return this.#bytes[this.#skip(1)];
  }

  #varint(): number {
    for (let number = 0, scale = 1; ; scale *= 128) {
      const byte = this.#byte();
      number += (byte & 0x7f) * scale;
      if (byte < 0x80) return number;
    }
  }

  #zigzag(): number {
    const folded = this.#varint();
    return folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2;
  }
}

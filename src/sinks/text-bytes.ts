/** Text in UTF-8, padded to whole words, for text that is written again and again. */
export interface Encoded {
  readonly length: number;
  readonly words: readonly number[];
}

export function encode(text: string): Encoded {
  const bytes = Buffer.from(text);
  const words: number[] = [];
  for (let at = 0; at < bytes.length; at++)
    words[at >> 2] = (at & 3 ? words[at >> 2] : 0) | (bytes[at] << (8 * (at & 3)));
  return { length: bytes.length, words };
}

/** Returns where the text ends. Up to three bytes beyond that are written over. */
export function putEncoded(view: DataView, at: number, { length, words }: Encoded): number {
  for (let i = 0; i < words.length; i++) view.setInt32(at + 4 * i, words[i], true);
  return at + length;
}

/** Text in UTF-8 that is built piece by piece, in a buffer that is used again. */
export class TextBytes {
  length = 0;
  #bytes = Buffer.alloc(256);
  #view = new DataView(this.#bytes.buffer);

  /** Valid until the next change. */
  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.length);
  }

  /** Makes room for so many more bytes. Whoever writes them through the view moves `length` on. */
  reserve(count: number): DataView {
    if (this.length + count > this.#bytes.length) {
      const grown = Buffer.alloc(2 * (this.length + count));
      grown.set(this.bytes);
      this.#bytes = grown;
      this.#view = new DataView(grown.buffer);
    }
    return this.#view;
  }

  addText(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.#bytes.write(text, this.length);
  }

  addEncoded(encoded: Encoded): void {
    this.length = putEncoded(this.reserve(encoded.length + 4), this.length, encoded);
  }

  /** Quicker, for a few characters that are all ASCII. */
  addAscii(text: string): void {
    const view = this.reserve(text.length);
    for (let i = 0; i < text.length; i++) view.setUint8(this.length + i, text.charCodeAt(i));
    this.length += text.length;
  }

  /** As a template would spell it. */
  addNumber(number: number): void {
    if (number >>> 0 !== number) this.addAscii(`${number}`);
    else {
      let count = 1;
      for (let power = 10; power <= number; power *= 10) count++;
      this.addDigits(number, count);
    }
  }

  /** The last `count` digits of a whole number below 2^32. */
  addDigits(number: number, count: number): void {
    const view = this.reserve(count);
    let rest = number >>> 0;
    for (let at = this.length + count - 1; at >= this.length; at--) {
      const tenth = (rest / 10) >>> 0;
      view.setUint8(at, 48 + rest - 10 * tenth);
      rest = tenth;
    }
    this.length += count;
  }
}

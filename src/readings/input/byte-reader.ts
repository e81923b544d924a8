/** A byte stream from which an exact number of bytes can be taken. */
export class ByteReader {
  readonly #iterator: AsyncIterator<Buffer>;
  #left: Buffer | undefined;

  constructor(source: AsyncIterable<Buffer>) {
    this.#iterator = source[Symbol.asyncIterator]();
  }

  async next(): Promise<Buffer | undefined> {
    const data = this.#left ?? (await this.#iterator.next()).value;
    this.#left = undefined;
    return data;
  }

  /** Fewer only at the end. */
  async take(length: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let missing = length; missing > 0; ) {
      const data = await this.next();
      if (!data) break;
      parts.push(data.subarray(0, missing));
      if (data.length > missing) this.#left = data.subarray(missing);
      missing -= data.length;
    }
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  /** The text up to the next line feed, or undefined if the stream ends or `limit` bytes pass without one. */
  async line(limit: number): Promise<string | undefined> {
    for (let begun: Buffer = Buffer.alloc(0); begun.length <= limit; ) {
      const data = await this.next();
      if (!data) break;
      const end = data.indexOf(10);
      begun = Buffer.concat([begun, end < 0 ? data : data.subarray(0, end)]);
      if (end < 0) continue;
      if (end + 1 < data.length) this.#left = data.subarray(end + 1);
      return begun.toString();
    }
    return undefined;
  }

  close(): void {
    this.#iterator.return?.().catch(() => {});
  }
}

/** A byte stream from which an exact number of bytes can be taken. */
export class ByteReader {
  readonly #iterator: AsyncIterator<Buffer>;
  #left: Buffer | undefined;
  #taken = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer>) {
    this.#iterator = source[Symbol.asyncIterator]();
  }

  async next(): Promise<Buffer | undefined> {
    const data = this.#left ?? (await this.#iterator.next()).value;
    this.#left = undefined;
    return data;
  }

  /** Fewer only at the end. The next call may write over them. */
  async take(length: number): Promise<Buffer> {
    if (length > this.#taken.length) this.#taken = Buffer.allocUnsafe(2 * length);
    let size = 0;
    while (size < length) {
      const data = await this.next();
      if (!data) break;
      const copied = data.copy(this.#taken, size, 0, Math.min(data.length, length - size));
      if (copied < data.length) this.#left = data.subarray(copied);
      size += copied;
    }
    return this.#taken.subarray(0, size);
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

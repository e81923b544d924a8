/** The buffers into which a file is read. Reading into one that was just in use is several times quicker. */
export class ReadBuffers {
  readonly #lent = new WeakSet<ArrayBufferLike>();
  readonly #free: ArrayBufferLike[] = [];

  readonly take = (size: number): Buffer => {
    const free = this.#free.pop();
    const buffer = free && free.byteLength >= size ? free : new ArrayBuffer(size);
    this.#lent.add(buffer);
    return Buffer.from(buffer, 0, size);
  };

  /** Says that nothing reads these bytes any longer, nor the rest of their buffer, if that is one from here. */
  giveBack({ buffer }: Buffer): void {
    if (this.#lent.delete(buffer)) this.#free.push(buffer);
  }
}

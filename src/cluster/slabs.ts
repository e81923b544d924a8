const SLAB_BYTES = 1 << 16;

/** Makes columns that share buffers, since a buffer of its own costs a small column more than filling it does. */
export class Slabs {
  #slab: ArrayBuffer | undefined;
  #used = 0;

  integers(length: number): Int32Array {
    return new Int32Array(this.#withRoom(4 * length), this.#take(4 * length), length);
  }

  numbers(length: number): Float64Array {
    return new Float64Array(this.#withRoom(8 * length), this.#take(8 * length), length);
  }

  #withRoom(bytes: number): ArrayBuffer {
    if (this.#slab && this.#used + bytes <= this.#slab.byteLength) return this.#slab;
    this.#used = 0;
    this.#slab = new ArrayBuffer(Math.max(SLAB_BYTES, bytes));
    return this.#slab;
  }

  #take(bytes: number): number {
    const start = this.#used;
    this.#used += 8 * Math.ceil(bytes / 8);
    return start;
  }
}

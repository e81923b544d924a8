import { withRoom } from './levels.js';

const PAGE_BITS = 18;
const PAGE_MASK = (1 << PAGE_BITS) - 1;
const HEAD = 0;
const TAIL = 1;
const SIZE = 2;
const STRIDE_BITS = 2;
const STRIDE = 1 << STRIDE_BITS;
const NONE = -1;

/**
 * Many first-in, first-out queues of integers in one pool. A queue is a chain of small chunks whose last slot
 * points to the next chunk. The pool grows by pages, so it is never copied, and freed chunks are used again.
 */
export class FifoQueues {
  readonly #pages: Int32Array[] = [];
  /** The index of a chunk's last slot, which is also the mask for a position within a chunk. */
  readonly #link: number;
  #queues = new Int32Array(0);
  #free = NONE;
  #unused = 0;
  #scratch = new Int32Array(0);

  /** @param chunkSize a power of two. Small chunks waste less in short queues; large ones are quicker to read. */
  constructor(chunkSize: number) {
    this.#link = chunkSize - 1;
  }

  /** Makes queues `[0, count)` usable. */
  reserve(count: number): void {
    this.#queues = withRoom(this.#queues, count * STRIDE);
  }

  sizeOf(queue: number): number {
    return this.#queues[queue * STRIDE + SIZE];
  }

  push(queue: number, value: number): void {
    const queues = this.#queues;
    const at = queue * STRIDE;
    let tail = queues[at + TAIL];
    if (queues[at + SIZE]++ === 0) {
      tail = this.#allocate();
      queues[at + HEAD] = tail;
    } else if ((tail & this.#link) === this.#link) {
      const next = this.#allocate();
      this.#pages[tail >> PAGE_BITS][tail & PAGE_MASK] = next;
      tail = next;
    }
    this.#pages[tail >> PAGE_BITS][tail & PAGE_MASK] = value;
    queues[at + TAIL] = tail + 1;
  }

  /** Pushes `values[i]` on queue `keys[i]`. The common case, room in the last chunk, needs no call. */
  pushAll(keys: Int32Array, values: Int32Array): void {
    const queues = this.#queues;
    const pages = this.#pages;
    const link = this.#link;
    for (let i = 0; i < keys.length; i++) {
      const at = keys[i] << STRIDE_BITS;
      const tail = queues[at + TAIL];
      const size = queues[at + SIZE];
      if (size === 0 || (tail & link) === link) this.push(keys[i], values[i]);
      else {
        pages[tail >> PAGE_BITS][tail & PAGE_MASK] = values[i];
        queues[at + TAIL] = tail + 1;
        queues[at + SIZE] = size + 1;
      }
    }
  }

  /** Drops the oldest value of a queue that is not empty. */
  shift(queue: number): void {
    const queues = this.#queues;
    const at = queue * STRIDE;
    const head = ++queues[at + HEAD];
    if (--queues[at + SIZE] === 0 || (head & this.#link) === this.#link) {
      const link = head | this.#link;
      const page = this.#pages[link >> PAGE_BITS];
      queues[at + HEAD] = page[link & PAGE_MASK];
      page[link & PAGE_MASK] = this.#free;
      this.#free = link - this.#link;
    }
  }

  /** Empties queues `[from, to)`. Their chunks are lost until `recycle`. */
  forget(from: number, to: number): void {
    this.#queues.fill(0, from * STRIDE, to * STRIDE);
  }

  /** Frees every chunk. All queues must be empty. */
  recycle(): void {
    this.#free = NONE;
    this.#unused = 0;
  }

  /** Copies a queue, oldest first, to the start of an array that the caller may change until the next call. */
  read(queue: number): Int32Array {
    const size = this.sizeOf(queue);
    this.#scratch = withRoom(this.#scratch, size);
    const copy = this.#scratch;
    let address = this.#queues[queue * STRIDE + HEAD];
    for (let i = 0; i < size; ) {
      const page = this.#pages[address >> PAGE_BITS];
      const link = (address | this.#link) & PAGE_MASK;
      for (let slot = address & PAGE_MASK; slot < link && i < size; slot++) copy[i++] = page[slot];
      address = page[link];
    }
    return copy;
  }

  #allocate(): number {
    const reused = this.#free;
    if (reused !== NONE) {
      this.#free = this.#pages[reused >> PAGE_BITS][(reused | this.#link) & PAGE_MASK];
      return reused;
    }
    const fresh = this.#unused;
    if (fresh >> PAGE_BITS === this.#pages.length) this.#pages.push(new Int32Array(PAGE_MASK + 1));
    this.#unused += this.#link + 1;
    return fresh;
  }
}

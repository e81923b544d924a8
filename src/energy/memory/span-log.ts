import { readSync, writeSync } from 'node:fs';
import type { Span } from '../../readings/holds.js';
import type { Draw, Times } from '../store.js';

const BLOCK_SPANS = 32_768;
const BLOCK_BYTES = BLOCK_SPANS * 20;
/** A question reads at most so many blocks. Its earlier times are drawn from cells. */
const MOST_READ_BLOCKS = 256;

class Columns {
  readonly bytes: Uint8Array = new Uint8Array(BLOCK_BYTES);
  readonly starts: Float64Array = new Float64Array(this.bytes.buffer, 0, BLOCK_SPANS);
  readonly lengths: Uint32Array = new Uint32Array(this.bytes.buffer, 8 * BLOCK_SPANS, BLOCK_SPANS);
  readonly keys: Int32Array = new Int32Array(this.bytes.buffer, 12 * BLOCK_SPANS, BLOCK_SPANS);
  readonly values: Int32Array = new Int32Array(this.bytes.buffer, 16 * BLOCK_SPANS, BLOCK_SPANS);
}

interface Block {
  /** Counted from the first that there was. */
  readonly number: number;
  from: number;
  to: number;
  /** Undefined once it is in the file. */
  columns: Columns | undefined;
}

/** How many blocks are kept, and the file that they go round in, if not in memory. */
export interface LogRoom {
  readonly blocks: number;
  readonly descriptor?: number;
}

/** The latest spans of all plugs, in the order in which they came. A load that goes on within a block is one span. */
export class SpanLog {
  /** It has every span after this time. */
  since: number = -Infinity;
  readonly #room: LogRoom;
  readonly #blocks: Block[] = [];
  #open: Block = { number: 0, from: Infinity, to: -Infinity, columns: undefined };
  #columns = new Columns();
  /** Of all spans so far. */
  #count = 0;
  /** By plug: the number of its last span, and that of the first which is not of an earlier plug with its key. */
  readonly #latest: number[] = [];
  readonly #earliest: number[] = [];

  constructor(room: LogRoom) {
    this.#room = room;
  }

  add({ key, from, value }: Span, to: number): void {
    while (this.#latest.length <= key) this.#earliest[this.#latest.push(-1) - 1] = 0;
    const [{ starts, lengths, keys, values }, open] = [this.#columns, this.#open];
    const first = open.number * BLOCK_SPANS;
    const last = this.#latest[key] - first;
    if (to > open.to) open.to = to;
    if (last >= 0 && values[last] === value && starts[last] + lengths[last] === from && to - starts[last] < 2 ** 32) {
      lengths[last] = to - starts[last];
      return;
    }
    const at = this.#count - first;
    starts[at] = from;
    lengths[at] = to - from;
    keys[at] = key;
    values[at] = value;
    if (from < open.from) open.from = from;
    this.#latest[key] = this.#count++;
    if (at + 1 === BLOCK_SPANS) this.#seal();
  }

  forget(key: number): void {
    if (key < this.#latest.length) [this.#latest[key], this.#earliest[key]] = [-1, this.#count];
  }

  /** The time from which a question that ends then can be given every span. */
  reach({ from, to }: Times): number {
    const beyond = this.#blocksIn({ from, to }).slice(0, -MOST_READ_BLOCKS);
    return beyond.reduce((time, block) => Math.max(time, block.to), this.since);
  }

  /** Draws a plug's spans, and yields after each block so that batches can go on. */
  *draw(key: number, times: Times, draw: Draw): Generator<void> {
    const read = new Columns();
    for (const { number } of this.#blocksIn(times)) {
      const block = number === this.#open.number ? this.#open : this.#blocks[number - this.#blocks[0].number];
      if (!block) continue;
      const columns = block === this.#open ? this.#columns : (block.columns ?? this.#read(number, read));
      const { starts, lengths, keys, values } = columns;
      const size = Math.min(BLOCK_SPANS, this.#count - number * BLOCK_SPANS);
      for (let i = Math.max(0, this.#earliest[key] - number * BLOCK_SPANS); i < size; i++) {
        if (keys[i] === key) draw(Math.max(times.from, starts[i]), starts[i] + lengths[i], values[i]);
      }
      yield;
    }
  }

  #blocksIn({ from, to }: Times): Block[] {
    return [...this.#blocks, this.#open].filter((block) => block.from < to && block.to > from);
  }

  #seal(): void {
    const full = this.#open;
    const dropped = this.#blocks.push(full) > this.#room.blocks ? this.#blocks.shift() : undefined;
    if (dropped) this.since = Math.max(this.since, dropped.to);
    this.#open = { number: full.number + 1, from: Infinity, to: -Infinity, columns: undefined };
    if (this.#room.descriptor === undefined) {
      [full.columns, this.#columns] = [this.#columns, dropped?.columns ?? new Columns()];
    } else if (!this.#write(this.#room.descriptor, full.number)) {
      // On a full disk the job goes on, and charts are drawn from cells.
      this.since = Math.max(this.since, full.to);
      full.to = -Infinity;
    }
  }

  #write(descriptor: number, number: number): boolean {
    try {
      return writeSync(descriptor, this.#columns.bytes, 0, BLOCK_BYTES, this.#placeOf(number)) === BLOCK_BYTES;
    } catch {
      return false;
    }
  }

  #read(number: number, columns: Columns): Columns {
    readSync(this.#room.descriptor ?? -1, columns.bytes, 0, BLOCK_BYTES, this.#placeOf(number));
    return columns;
  }

  #placeOf(number: number): number {
    return (number % this.#room.blocks) * BLOCK_BYTES;
  }
}

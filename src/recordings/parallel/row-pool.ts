import { allocateRows, ROW_BYTES, type Rows, rowsIn } from '../../readings/rows.js';

const SLOTS = 32;
/** Room that is never written costs only address space. */
const SLOT_BYTES = 4 << 20;
const HEADER_BYTES = 4 * SLOTS;
const [FREE, TAKEN] = [0, 1];

/**
 * Room for parsed rows, which threads share and use again. With a new buffer for each block, V8 collects the
 * whole heap many times a second.
 */
export class RowPool {
  readonly shared: SharedArrayBuffer;
  readonly #states: Int32Array;

  constructor(shared: SharedArrayBuffer = new SharedArrayBuffer(HEADER_BYTES + SLOTS * SLOT_BYTES)) {
    this.shared = shared;
    this.#states = new Int32Array(shared, 0, SLOTS);
  }

  /** Rows that find no slot get a buffer of their own, so a reader need never give any back. */
  readonly allocate = (size: number): Rows => {
    for (let slot = 0; slot < SLOTS && size * ROW_BYTES <= SLOT_BYTES; slot++) {
      if (Atomics.compareExchange(this.#states, slot, FREE, TAKEN) !== FREE) continue;
      return rowsIn(this.shared, HEADER_BYTES + slot * SLOT_BYTES, size);
    }
    return allocateRows(size);
  };
}

export const isPooled = ({ times }: Rows): boolean =>
  times.buffer instanceof SharedArrayBuffer && times.buffer.byteLength === HEADER_BYTES + SLOTS * SLOT_BYTES;

/** Lets other rows take the place of these, which came from a pool. Call it once. */
export function giveBack({ times }: Rows): void {
  Atomics.store(new Int32Array(times.buffer, 0, SLOTS), (times.byteOffset - HEADER_BYTES) / SLOT_BYTES, FREE);
}

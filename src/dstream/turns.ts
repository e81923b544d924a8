import { setImmediate as nextTurn } from 'node:timers/promises';

/** The longest that batches run back to back before sockets, timers and signals get a turn. */
const TURN_MS = 10;
/** Reading the clock costs as much as a small batch, so while batches are this quick, several share one reading. */
const QUICK_MS = 0.01;
const STRIDE = 16;

/** Says when a run of batches must let the event loop have a turn. */
export class Turns {
  #ends = 0;
  #readAt = 0;
  #stride = 1;
  #unread = 0;

  /** Call after each batch. */
  isOver(): boolean {
    if (++this.#unread < this.#stride) return false;
    const now = performance.now();
    this.#stride = now < this.#ends && now - this.#readAt < this.#unread * QUICK_MS ? STRIDE : 1;
    this.#readAt = now;
    this.#unread = 0;
    return now >= this.#ends;
  }

  async next(): Promise<void> {
    await nextTurn();
    this.#ends = performance.now() + TURN_MS;
  }
}

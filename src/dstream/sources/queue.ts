import { OperatorError } from '../errors.js';
import { RDD } from '../rdd.js';
import type { Checkpointed } from '../recovery/store.js';

/** Gives one entry of an array to each batch. The array is never changed, and may grow meanwhile. */
export class BatchQueue<T> implements Checkpointed<number> {
  current: RDD<T> = RDD.of([]);
  readonly #entries: readonly (readonly T[] | RDD<T>)[];
  #next = 0;

  constructor(entries: readonly (readonly T[] | RDD<T>)[]) {
    this.#entries = entries;
  }

  /** Moves to the next entry, and returns its number of records. */
  advance(time: number): number {
    try {
      return this.#take();
    } catch (error) {
      throw OperatorError.blame('queueStream', time, error);
    }
  }

  #take(): number {
    const entry = this.#next < this.#entries.length ? this.#entries[this.#next++] : [];
    if (!Array.isArray(entry) && !(entry instanceof RDD)) {
      throw new TypeError('an entry is not a batch; give an array of arrays or of RDDs');
    }
    this.current = entry instanceof RDD ? entry.cache() : RDD.of(entry);
    return this.current.count();
  }

  save(): number {
    return this.#next;
  }

  restore(next: number): void {
    this.#next = next;
  }
}

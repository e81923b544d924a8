import type { Dialect } from '../../formats/dialect.js';
import type { PlugName } from '../../readings/plug-registry.js';
import type { Chunk } from '../chunk.js';
import type { FileSpan } from './file-ranges.js';

export interface WorkerSetup {
  readonly span: FileSpan;
  readonly dialect?: Dialect;
  readonly keepMarks: boolean;
  readonly shared: SharedArrayBuffer;
  readonly pool: SharedArrayBuffer;
}

export interface WorkerReply {
  readonly range: number;
  /** Its plug indexes are those of the worker's own registry. */
  readonly chunk: Chunk;
  /** What that registry gained since the last reply. */
  readonly newPlugs: readonly PlugName[];
}

const NEXT = 0;
const USED = 1;
/** How many ranges may be parsed ahead of the job. This bounds memory. */
const AHEAD = 8;

/** Which range of a file is parsed next, agreed between threads through shared memory. */
export class RangeClaims {
  readonly shared: SharedArrayBuffer;
  readonly #count: number;
  readonly #cells: Int32Array;

  constructor(count: number, shared: SharedArrayBuffer = new SharedArrayBuffer(8)) {
    this.shared = shared;
    this.#count = count;
    this.#cells = new Int32Array(shared);
  }

  /** Claims the next range, unless there is none or it is too far ahead. */
  tryNext(): number | undefined {
    for (;;) {
      const next = Atomics.load(this.#cells, NEXT);
      if (next >= Math.min(this.#count, Atomics.load(this.#cells, USED) + AHEAD)) return undefined;
      if (Atomics.compareExchange(this.#cells, NEXT, next, next + 1) === next) return next;
    }
  }

  /** Blocks the thread until it has a range, or none is left. */
  waitForNext(): number | undefined {
    for (;;) {
      const used = Atomics.load(this.#cells, USED);
      const range = this.tryNext();
      if (range !== undefined || Atomics.load(this.#cells, NEXT) >= this.#count) return range;
      Atomics.wait(this.#cells, USED, used);
    }
  }

  /** Says that the job has taken the first `count` ranges. */
  markUsed(count: number): void {
    Atomics.store(this.#cells, USED, count);
    // A wake-up costs more than it gives when there is room for only one more range.
    if (count % (AHEAD / 4) === 0) Atomics.notify(this.#cells, USED);
  }
}

import { allocateRows, joinRows, type Rows, viewRows } from '../../readings/rows.js';
import { sortRows } from '../../readings/sort-rows.js';
import { SpillFile } from './spill-file.js';

const RUN_ROWS = 1 << 20;
/** A merge keeps one block of each run in memory. */
const BLOCK_ROWS = 2048;

/** Rows in time order, as functions that each fetch a block that is not empty. */
export type Run = readonly (() => Rows)[];

/** Cuts rows into sorted runs. All but the last go to disk. */
export class RunWriter {
  size = 0;
  readonly #runRows: number;
  readonly #runs: Run[] = [];
  readonly #file = new SpillFile();
  #waiting: Rows[] = [];

  constructor(runRows: number = RUN_ROWS) {
    this.#runRows = runRows;
  }

  add(rows: Rows): void {
    for (let from = 0; from < rows.keys.length; ) {
      const part = viewRows(rows, from, from + this.#runRows - (this.size % this.#runRows));
      this.#waiting.push(joinRows([part]));
      from += part.keys.length;
      this.size += part.keys.length;
      if (this.size % this.#runRows === 0) this.#runs.push(this.#cut().map((block) => this.#file.put(block)));
    }
  }

  finish(): Run[] {
    return [...this.#runs, this.#cut().map((block) => () => block)].filter((run) => run.length > 0);
  }

  close(): void {
    this.#file.close();
  }

  #cut(): Rows[] {
    const sorted = sortRows(joinRows(this.#waiting));
    this.#waiting = [];
    return Array.from({ length: Math.ceil(sorted.keys.length / BLOCK_ROWS) }, (_, i) =>
      joinRows([viewRows(sorted, i * BLOCK_ROWS, (i + 1) * BLOCK_ROWS)]),
    );
  }
}

interface Cursor {
  readonly run: number;
  block: number;
  rows: Rows;
  at: number;
  /** Of the row at `at`, or Infinity after the run's last. */
  time: number;
}

const compare = (a: Cursor, b: Cursor): number => a.time - b.time || a.run - b.run;

/** All rows in time order, those of one instant in the order of their runs. Blocks do not depend on the runs' size. */
export function* mergeRuns(runs: readonly Run[]): Generator<Rows> {
  const heap = runs.map(([first], run): Cursor => {
    const rows = first();
    return { run, block: 0, rows, at: 0, time: rows.times[0] };
  });
  heap.sort(compare);
  while (heap.length > 0 && heap[0].time < Infinity) {
    const merged = allocateRows(8 * BLOCK_ROWS);
    let size = 0;
    for (; size < merged.keys.length && heap[0].time < Infinity; size++) {
      const [cursor] = heap;
      merged.times[size] = cursor.time;
      merged.keys[size] = cursor.rows.keys[cursor.at];
      merged.values[size] = cursor.rows.values[cursor.at];
      advance(cursor, runs[cursor.run]);
      sink(heap);
    }
    yield viewRows(merged, 0, size);
  }
}

function advance(cursor: Cursor, run: Run): void {
  if (++cursor.at === cursor.rows.keys.length && ++cursor.block < run.length) {
    cursor.rows = run[cursor.block]();
    cursor.at = 0;
  }
  cursor.time = cursor.block < run.length ? cursor.rows.times[cursor.at] : Infinity;
}

/** Moves the heap's first entry down to its place. */
function sink(heap: Cursor[]): void {
  const [moved] = heap;
  let at = 0;
  for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (child + 1 < heap.length && compare(heap[child + 1], heap[child]) < 0) child++;
    if (compare(moved, heap[child]) < 0) break;
    heap[at] = heap[child];
  }
  heap[at] = moved;
}

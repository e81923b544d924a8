import type { Source } from '../dstream/source.js';
import type { Problem, RowCounters } from '../readings/row-counters.js';
import type { Rows } from '../readings/rows.js';

/** What a source is given to work with. */
export interface SourceContext {
  readonly counters: RowCounters;
  /** In milliseconds. */
  readonly idleTimeout: number;
  readonly clock: 'event' | 'arrival';
}

export type SourceFactory = (context: SourceContext) => Source<Rows>;

/** What became of a request's rows. The queued ones get their outcome when their batch runs. */
export interface Receipt {
  readonly rows: number;
  readonly queued: number;
  readonly work: number;
  readonly unavailable: number;
  readonly late: number;
  readonly future: number;
  readonly invalid: number;
  readonly problems: Problem[];
}

/** A source that a server hands requests to. */
export interface Inbox {
  readonly state: 'open' | 'full' | 'closed';
  /** Call only while it is open. `lateRows` counts all late rows so far. A body that is refused changes no count. */
  post(body: Buffer, lateRows: () => number): Promise<Receipt>;
}

import type { Source } from '../dstream/source.js';
import type { Origin, PlugName } from '../readings/plug-registry.js';
import type { Problem, RowCounters } from '../readings/row-counters.js';
import type { Rows } from '../readings/rows.js';
import type { LiveTime } from './live-time.js';

/** What a source is given to work with. */
export interface SourceContext {
  readonly counters: RowCounters;
  /** In milliseconds. */
  readonly idleTimeout: number;
  readonly clock: 'event' | 'arrival';
  readonly time: LiveTime;
  /** For when someone waits to hear that what has been pushed is safe. */
  commitSoon(): void;
  /** Says that these plugs' reports may have been missed. */
  endHolds(plugs: readonly PlugName[]): void;
  /** Gives the origins of all plugs that a checkpoint of format 1 knows, in their order. */
  adoptOrigins(origins: readonly Origin[]): void;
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

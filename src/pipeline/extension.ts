import type { BaseContext } from '../dstream/context.js';
import type { DStream } from '../dstream/dstream.js';
import type { WindowResult } from '../models/results.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import type { HoldView, Readings } from './held-loads.js';
import type { Listening } from './listening.js';
import type { Output } from './outputs.js';

/** What of a job an extension builds on. */
export interface JobParts {
  readonly context: BaseContext;
  readonly registry: PlugRegistry;
  readonly hasCheckpoint: boolean;
  /** Nobody will see what is made of the batches up to this time, but they are still to be learned from. */
  readonly resultsFrom: number;
  /** A batch has one element if it has rows or held loads. */
  readonly readings: DStream<Readings>;
  readonly holds: HoldView;
  readonly listening: Pick<Listening, 'takeLast'>;
  notice(message: string): void;
  /** Has the job checkpoint a sink's progress, and close it at the end. */
  addSink(sink: Output): void;
}

/** Further work on a job's streams, which exists only when it is asked for. */
export interface Extension {
  /** Whether it has nothing to do in a batch without rows or held loads, which may then be skipped. */
  readonly skipsEmptyBatches?: boolean;
  /** Called once, before a checkpoint is restored. Its outputs run before the job's results are made. */
  attach(job: JobParts): void;
  /** Called once, as the job starts to run, to take what it must give back in `close`. */
  open?(): void | Promise<void>;
  /** Called once a checkpoint has been restored, if the job goes on from one. */
  resumed?(): void;
  /** Takes each batch's results, before `--emit` filters them. A promise is back-pressure. */
  takeResults?(results: readonly WindowResult[]): void | Promise<void>;
  /** Called once, after the last commit. `complete` is false when the job failed. */
  close?(complete: boolean): Promise<void>;
}

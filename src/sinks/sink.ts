import type { WindowResult } from '../models/results.js';
import type { TextBytes } from './text-bytes.js';

/** How far a sink has got, for a checkpoint. */
export interface Progress<Saved> {
  save(): Saved;
  /** Is given nothing if the checkpoint that is resumed has not known this sink. */
  restore(saved: Saved | undefined): void;
  /** Makes all that has been written durable. */
  sync(): Promise<void>;
  committed?(): void;
  /** Whether rows are held back until the next commit. */
  awaitsCommit?(): boolean;
}

/** Where results go. */
export interface Sink<Row = WindowResult> {
  /** What a checkpoint knows its progress by. `out` by default. */
  readonly name?: string;
  readonly progress?: Progress<unknown>;
  /** What it is waiting for, while it can't write. */
  readonly trouble?: { readonly name: string; readonly cause: string };
  /**
   * Takes one batch's results, in row order. A promise is back-pressure. Their end and `setBackBy` add up to a time
   * that rises from batch to batch, whatever the clock has done.
   */
  write(results: readonly Row[], setBackBy?: number): void | Promise<void>;
  /** Lets go of a file that has been rotated, and begins the new one. */
  reopen?(): Promise<void>;
  /** Called once. `complete` is false when the job failed. */
  close(complete: boolean): Promise<void>;
}

/** A way to spell results as text. */
export interface Format<Row = WindowResult> {
  /** A file is continued only in the format of the same name. */
  readonly name: string;
  /** Written once, at the start of the output. */
  readonly header: string;
  render(results: readonly Row[]): string;
  /** Adds the same text without making a string of it. */
  renderInto?(results: readonly Row[], text: TextBytes): void;
}

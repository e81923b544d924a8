import type { WindowResult } from '../models/results.js';

/** Where results go. */
export interface Sink {
  /** Takes one batch's results, in row order. A promise is back-pressure. */
  write(results: readonly WindowResult[]): void | Promise<void>;
  /** Called once. `complete` is false when the job failed. */
  close(complete: boolean): Promise<void>;
}

/** A way to spell results as text. */
export interface Format {
  /** Written once, at the start of the output. */
  readonly header: string;
  render(results: readonly WindowResult[]): string;
}

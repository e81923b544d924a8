import type { Mark } from './file-mark.js';

/** An output that can't be continued. Nothing has been changed. */
export class OutputError extends Error {
  override readonly name: string = 'OutputError';
}

/** Where text goes. */
export interface Destination {
  /** Whether nothing has been written to it yet, so that it needs a header. */
  readonly isEmpty: boolean;
  /** Resolves once the text has been handed to the system. Bytes may then be written over. */
  write(text: string | Uint8Array): Promise<void>;
  /** Goes on in the file that is now at its path. A new one gets the header. */
  followRotation?(header: string): void;
  close(): Promise<void>;
  /** Only a file can go back. */
  readonly rewindable?: {
    mark(): Mark;
    /** Goes on from a mark, or starts a new file with the header. Says whether it has text of an earlier run. */
    resume(mark: Mark | undefined, header: string): boolean;
    sync(): Promise<void>;
    /** The last mark is in the checkpoint. */
    committed(): void;
    /** Whether text is held back until then. */
    awaitsCommit(): boolean;
    /** Whether `withoutRepeats` would leave out anything. */
    hasRepeats(): boolean;
    /** Less the rows that were written before a crash, to a file that has since been rotated. */
    withoutRepeats(text: string): string;
  };
}

/** The reader of the output has gone, as `head` does. That is no failure. */
export class ClosedPipeError extends Error {
  override readonly name: string = 'ClosedPipeError';
}

export function writeFailure(name: string, error: NodeJS.ErrnoException): Error {
  if (error.code === 'EPIPE') return new ClosedPipeError(`${name} was closed`);
  if (error.code === 'ENOSPC' || error.code === 'EDQUOT' || error.code === 'EFBIG') {
    return new Error(`the disk is full, so ${name} can't be written; make room and run again`);
  }
  return new Error(`can't write ${name} (${error.message})`);
}

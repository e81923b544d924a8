/** Where text goes. */
export interface Destination {
  /** Whether nothing has been written to it yet, so that it needs a header. */
  readonly isEmpty: boolean;
  /** Resolves once the text has been handed to the system. */
  write(text: string | Uint8Array): Promise<void>;
  close(): Promise<void>;
}

/** The reader of the output has gone, as `head` does. That is no failure. */
export class ClosedPipeError extends Error {
  override readonly name: string = 'ClosedPipeError';
}

export function writeFailure(name: string, error: NodeJS.ErrnoException): Error {
  if (error.code === 'EPIPE') return new ClosedPipeError(`${name} was closed`);
  if (error.code === 'ENOSPC' || error.code === 'EDQUOT') {
    return new Error(`the disk is full, so ${name} can't be written; make room and run again`);
  }
  return new Error(`can't write ${name} (${error.message})`);
}

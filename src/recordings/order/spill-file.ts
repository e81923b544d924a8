import { randomUUID } from 'node:crypto';
import { closeSync, constants, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { allocateRows, type Rows } from '../../readings/rows.js';

/** Linux's flag for a file that never has a name. Node does not export it. */
const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY;
const ROW_BYTES = 16;

/** Blocks of rows in a file without a name, which the system frees however the process ends. */
export class SpillFile {
  #descriptor: number | undefined;
  #size = 0;

  /** `rows` must fill their buffer, as `allocateRows` makes them. Returns the function that reads them back. */
  put(rows: Rows): () => Rows {
    const [position, size] = [this.#size, rows.keys.length];
    const descriptor = this.#write(new Uint8Array(rows.times.buffer));
    return () => {
      const read = allocateRows(size);
      const got = readSync(descriptor, new Uint8Array(read.times.buffer), 0, size * ROW_BYTES, position);
      if (got < size * ROW_BYTES) throw new Error(`the sort's temporary file in ${tmpdir()} was cut short`);
      return read;
    };
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #write(bytes: Uint8Array): number {
    try {
      this.#descriptor ??= openNameless();
      for (let at = 0; at < bytes.length; ) at += writeSync(this.#descriptor, bytes, at);
      this.#size += bytes.length;
      return this.#descriptor;
    } catch (error) {
      const mend = `set TMPDIR to a folder with room for ${ROW_BYTES} bytes a row`;
      throw new Error(`can't sort in ${tmpdir()} (${(error as NodeJS.ErrnoException).code}); ${mend}`);
    }
  }
}

export function openNameless(): number {
  try {
    if (process.platform === 'linux') return openSync(tmpdir(), O_TMPFILE | constants.O_RDWR, 0o600);
  } catch {
    // Not every file system has it.
  }
  const path = join(tmpdir(), `plugwatch-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}

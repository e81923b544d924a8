import {
  closeSync,
  constants,
  existsSync,
  fdatasync,
  ftruncateSync,
  openSync,
  readSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { type Destination, type Mark, OutputError, writeFailure } from './destination.js';

const CHECKED_BYTES = 4096;

/** A file that is replaced or cut back only on the first write, so that a run which can't start leaves it whole. */
export class FileDestination implements Destination {
  readonly rewindable: Destination['rewindable'];
  readonly #path: string;
  #descriptor: number | undefined;
  #length = 0;
  #isNameSynced = false;

  constructor(path: string) {
    this.#path = path;
    // A device or a named pipe can't go back.
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) return;
    this.rewindable = {
      mark: () => ({ path: resolve(path), length: this.#length, check: this.#checkAt(this.#length) }),
      resume: (mark) => this.#resume(mark),
      sync: () => this.#sync().catch((error) => Promise.reject(writeFailure(path, error))),
    };
  }

  get isEmpty(): boolean {
    return this.#length === 0;
  }

  async write(text: string | Uint8Array): Promise<void> {
    const bytes = typeof text === 'string' ? Buffer.from(text) : text;
    try {
      if (this.#descriptor === undefined) {
        this.#descriptor = openSync(this.#path, constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND);
        if (this.rewindable && statSync(this.#path).size !== this.#length)
          ftruncateSync(this.#descriptor, this.#length);
      }
      writeFileSync(this.#descriptor, bytes);
      this.#length += bytes.length;
    } catch (error) {
      throw writeFailure(this.#path, error as Error);
    }
  }

  async close(): Promise<void> {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #resume(mark: Mark | undefined): void {
    const size = statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0;
    const isSamePath = mark?.path === resolve(this.#path);
    // Any file at all begins with no bytes, so only its path can tell that it is the one.
    const mayFit = mark && size >= mark.length && (mark.length > 0 || isSamePath);
    if (mayFit && this.#checkAt(mark.length) === mark.check) this.#length = mark.length;
    else if (isSamePath) {
      throw new OutputError(
        `${this.#path} no longer holds the results that the checkpoint wrote; put it back, or name a new --out file`,
      );
    } else if (size > 0) {
      throw new OutputError(`${this.#path} is not this checkpoint's output, and would be lost; name a new --out file`);
    }
  }

  #checkAt(length: number): number {
    if (length === 0 || !existsSync(this.#path)) return 0;
    const tail = Buffer.alloc(Math.min(length, CHECKED_BYTES));
    const descriptor = openSync(this.#path, 'r');
    try {
      readSync(descriptor, tail, 0, tail.length, length - tail.length);
    } finally {
      closeSync(descriptor);
    }
    return crc32(tail);
  }

  async #sync(): Promise<void> {
    if (this.#descriptor === undefined) return;
    await promisify(fdatasync)(this.#descriptor);
    if (this.#isNameSynced || process.platform === 'win32') return;
    const folder = await open(dirname(this.#path));
    await folder.sync().finally(() => folder.close());
    this.#isNameSynced = true;
  }
}

import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { type Destination, OutputError, writeFailure } from './destination.js';
import { bytesOf, CHECKED_BYTES, holdsMark, linesAfterMark, type Mark, statOf, tailOf } from './file-mark.js';

const APPEND = fs.constants.O_WRONLY | fs.constants.O_CREAT | fs.constants.O_APPEND;

/**
 * A file that is replaced or cut back only once the job runs, so that a run which can't start leaves it whole. When
 * it is moved, emptied or removed, a new one is begun at its path.
 */
export class FileDestination implements Destination {
  readonly rewindable: Destination['rewindable'];
  readonly #path: string;
  readonly #notice: (message: string) => void;
  #file: { descriptor: number; inode: number; isNameSynced: boolean } | undefined;
  /** Those of rotated files, which the next commit syncs. */
  readonly #retired: number[] = [];
  #length = 0;
  /** The last writes, of at least the checked length together. */
  #tail: Uint8Array[] = [];
  #tailLength = 0;
  #hasCheckpoint = false;
  /** What it has resumed from, until the first commit lets it cut the file back to there. */
  #resumed: { mark: Mark; header: string } | undefined;
  /** A new file's first bytes. If it had them before the checkpoint, a restart could not tell it from a stranger's. */
  #unwritten: { parts: Uint8Array[]; isMarked: boolean } | undefined;
  #repeats = '';

  constructor(path: string, notice: (message: string) => void = () => {}) {
    this.#path = path;
    this.#notice = notice;
    // A device or a named pipe can't go back.
    if (statOf(path)?.isFile() === false) return;
    this.rewindable = {
      mark: () => this.#mark(),
      resume: (mark, header) => this.#resume(mark, header),
      sync: () => this.#sync().catch((error) => Promise.reject(writeFailure(path, error))),
      committed: () => this.#writing(() => this.#committed()),
      awaitsCommit: () => this.#unwritten !== undefined,
      hasRepeats: () => this.#repeats !== '',
      withoutRepeats: (text) => this.#withoutRepeats(text),
    };
  }

  get isEmpty(): boolean {
    return this.#length === 0;
  }

  async write(text: string | Uint8Array): Promise<void> {
    this.#append(typeof text === 'string' ? Buffer.from(text) : text);
  }

  followRotation(header: string): void {
    const file = this.#file;
    if (!file || !this.rewindable) return;
    this.#writing(() => {
      const { ino, size = 0 } = statOf(this.#path) ?? {};
      if (ino === file.inode && size === this.#length) return;
      const isEmptied = ino === file.inode && size < this.#length && this.#endsLikeOurs(size);
      // Rows may have gone into the emptied file before that was noticed. They must follow the header.
      const early = isEmptied ? bytesOf(this.#path, 0, size) : Buffer.alloc(0);
      if (isEmptied) fs.ftruncateSync(file.descriptor, 0);
      this.#file = undefined;
      if (this.#hasCheckpoint) this.#retired.push(file.descriptor);
      else fs.closeSync(file.descriptor);
      if (size > 0 && !isEmptied) {
        this.#startAt(size);
        this.#open(Infinity);
        this.#notice(`${this.#path} was changed; adding to it`);
        return;
      }
      this.#beginWith(Buffer.concat([Buffer.from(header), early]));
      this.#sayRotated();
    });
  }

  async close(): Promise<void> {
    for (const descriptor of this.#retired.splice(0)) fs.closeSync(descriptor);
    if (this.#file) fs.closeSync(this.#file.descriptor);
    this.#file = undefined;
  }

  #append(bytes: Uint8Array): void {
    if (this.#unwritten) this.#unwritten.parts.push(Buffer.from(bytes));
    else this.#writing(() => fs.writeFileSync(this.#open(this.#length), bytes));
    this.#length += bytes.length;
    const tail = Buffer.from(bytes.subarray(-CHECKED_BYTES));
    this.#tail.push(tail);
    this.#tailLength += tail.length;
    if (this.#tailLength > 8 * CHECKED_BYTES) this.#setTail(this.#lastBytes());
  }

  #beginWith(bytes: Uint8Array): void {
    this.#startAt(0);
    if (this.#hasCheckpoint) this.#unwritten = { parts: [], isMarked: false };
    this.#append(bytes);
  }

  #endsLikeOurs(size: number): boolean {
    const tail = tailOf(this.#path, size);
    return size === 0 || tail.equals(this.#lastBytes().subarray(-tail.length));
  }

  #sayRotated(): void {
    this.#notice(`${this.#path} was rotated or removed; starting a new one`);
  }

  /** Cuts it back to that length, if it is longer. */
  #open(length: number): number {
    if (this.#file) return this.#file.descriptor;
    const descriptor = fs.openSync(this.#path, APPEND);
    const { ino: inode, size } = fs.fstatSync(descriptor);
    this.#file = { descriptor, inode, isNameSynced: false };
    if (this.rewindable && size > length) fs.ftruncateSync(descriptor, length);
    return descriptor;
  }

  #startAt(length: number): void {
    this.#length = length;
    this.#setTail(tailOf(this.#path, length));
  }

  #setTail(bytes: Uint8Array): void {
    this.#tail = [bytes];
    this.#tailLength = bytes.length;
  }

  #lastBytes(): Buffer {
    return Buffer.concat(this.#tail).subarray(-CHECKED_BYTES);
  }

  #mark(): Mark {
    this.#hasCheckpoint = true;
    if (this.#unwritten) this.#unwritten.isMarked = true;
    return {
      path: resolve(this.#path),
      length: this.#length,
      check: crc32(this.#lastBytes()),
      unwritten: this.#unwritten && Buffer.concat(this.#unwritten.parts),
      repeats: this.#repeats,
    };
  }

  #committed(): void {
    const [unwritten, resumed] = [this.#unwritten, this.#resumed];
    this.#resumed = undefined;
    if (unwritten?.isMarked) {
      fs.writeFileSync(this.#open(0), Buffer.concat(unwritten.parts));
      this.#unwritten = undefined;
    } else if (resumed && !holdsMark(this.#path, resumed.mark)) this.#resume(resumed.mark, resumed.header);
    else if (resumed && statOf(this.#path)) this.#open(this.#length);
  }

  #resume(mark: Mark | undefined, header: string): boolean {
    const path = this.#path;
    const size = statOf(path)?.size ?? 0;
    const isSamePath = mark?.path === resolve(path);
    const { unwritten = new Uint8Array(0), repeats = '' } = mark ?? {};
    this.#hasCheckpoint = true;
    // Any file at all begins with no bytes, so only its path can tell that it is the one.
    if (mark && (mark.length > 0 || isSamePath) && holdsMark(path, mark)) {
      this.#startAt(mark.length);
      this.#repeats = repeats;
      this.#resumed = { mark, header };
      return mark.length > 0;
    }
    if (size > unwritten.length || !bytesOf(path, 0, size).equals(unwritten.subarray(0, size))) {
      throw new OutputError(
        isSamePath
          ? `${path} no longer holds the results that the checkpoint wrote; put it back, move it away, or name a new file`
          : `${path} is not this checkpoint's output, and would be lost; name a new file`,
      );
    }
    const rotated = mark && isSamePath ? linesAfterMark(path, mark) : undefined;
    const isUnwritten = rotated === undefined && unwritten.length > 0;
    if (isSamePath && !isUnwritten) this.#sayRotated();
    this.#repeats = rotated ?? repeats;
    this.#beginWith(isUnwritten ? unwritten : Buffer.from(header));
    return isUnwritten;
  }

  #withoutRepeats(text: string): string {
    const repeats = this.#repeats;
    this.#repeats = repeats.startsWith(text) ? repeats.slice(text.length) : '';
    if (repeats.startsWith(text)) return '';
    return text.startsWith(repeats) ? text.slice(repeats.length) : text;
  }

  async #sync(): Promise<void> {
    const [file, retired] = [this.#file, this.#retired.splice(0)];
    const sync = promisify(fs.fdatasync);
    for (const descriptor of retired) await sync(descriptor).finally(() => fs.closeSync(descriptor));
    if (!file) return;
    await sync(file.descriptor);
    if (file.isNameSynced || process.platform === 'win32') return;
    const folder = await open(dirname(this.#path));
    await folder.sync().finally(() => folder.close());
    file.isNameSynced = true;
  }

  #writing<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw writeFailure(this.#path, error as Error);
    }
  }
}

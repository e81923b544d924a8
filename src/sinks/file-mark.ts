import { closeSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { crc32 } from 'node:zlib';

/** A file is known again by so many of its last bytes. */
export const CHECKED_BYTES = 4096;

/** The end of what has been written to a file. */
export interface Mark {
  readonly path: string;
  readonly length: number;
  /** A checksum of the last bytes, by which the file is known again even if it has moved. */
  readonly check: number;
  /** All of a file that follows a rotation, which gets these bytes only once the checkpoint has them. */
  readonly unwritten?: Uint8Array;
  /** Rows after the mark that a rotated file already has. */
  readonly repeats?: string;
}

export const statOf = (path: string): Stats | undefined => statSync(path, { throwIfNoEntry: false });

export function bytesOf(path: string, from: number, to: number): Buffer {
  const bytes = Buffer.alloc(to - from);
  if (bytes.length === 0) return bytes;
  const descriptor = openSync(path, 'r');
  try {
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, from));
  } finally {
    closeSync(descriptor);
  }
}

export const tailOf = (path: string, length: number): Buffer =>
  bytesOf(path, Math.max(0, length - CHECKED_BYTES), length);

/** Whether the file begins with what was marked. */
export function holdsMark(path: string, { length, check }: Mark): boolean {
  return (statOf(path)?.size ?? 0) >= length && crc32(tailOf(path, length)) === check;
}

/** The whole lines after the mark in the file that `path` was rotated to, if that can be found. */
export function linesAfterMark(path: string, mark: Mark): string | undefined {
  const { name: stem } = parse(path);
  const isNumbered = (name: string, start: string): boolean =>
    name.startsWith(start) && /^[._-]\d/.test(name.slice(start.length));
  try {
    const rotated = readdirSync(dirname(path))
      .filter((name) => isNumbered(name, basename(path)) || isNumbered(name, stem))
      .map((name) => join(dirname(path), name))
      .filter((one) => statOf(one)?.isFile())
      .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs)
      .find((one) => holdsMark(one, mark));
    if (rotated === undefined) return undefined;
    const rest = bytesOf(rotated, mark.length, statSync(rotated).size);
    return rest.toString('utf8', 0, rest.lastIndexOf(10) + 1);
  } catch {
    // Rotated files may belong to another user. At worst, the rows since the last commit are written again.
    return undefined;
  }
}

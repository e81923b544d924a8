import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { InputError } from '../../readings/errors.js';
import { isGzip, unpacked } from './gunzip.js';
import { type Extent, type Input, streamInput } from './input.js';
import { OnceInput } from './once-input.js';
import { urlInput } from './url-input.js';

const READ_BYTES = 1 << 20;
/** A file may have grown since it was opened. */
const LEAST_READ_BYTES = 1 << 14;

/** Opens a path, `-` for stdin, or an http(s) URL. Gzip is known by its content, whatever the name. */
export async function openInput(location: string): Promise<Input> {
  if (location === '-') return new OnceInput('stdin', unpacked('stdin', process.stdin));
  if (/^https?:\/\//i.test(location)) return urlInput(location);
  try {
    return await fileInput(location);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') throw new InputError(`there is no file ${location}; check the path`);
    if (code === 'EACCES') throw new InputError(`no permission to read ${location}; check who may read it`);
    throw code ? new InputError(`can't read ${location} (${message})`) : error;
  }
}

async function fileInput(path: string): Promise<Input> {
  const stats = await stat(path);
  if (stats.isDirectory()) throw new InputError(`${path} is a folder; name a file in it`);
  const read = (): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: READ_BYTES });
  if (!stats.isFile()) return new OnceInput(path, unpacked(path, read()));
  const handle = await open(path);
  const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0).finally(() => handle.close());
  const extent = { size: stats.size, share: 0 };
  if (isGzip(buffer)) return streamInput(path, () => unpacked(path, read(), extent), extent);
  return { name: path, file: { path, size: stats.size }, extent, read: (from) => readLines(path, from, extent) };
}

/** Ends each read at a line end where it can, which spares the reader a copy of it. */
async function* readLines(path: string, from: number, extent: Extent): AsyncGenerator<Buffer> {
  const handle = await open(path);
  try {
    for (let offset = from; ; ) {
      const room = Math.min(READ_BYTES, Math.max(LEAST_READ_BYTES, extent.size - offset));
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(room), 0, room, offset);
      if (bytesRead === 0) return;
      const length = buffer.lastIndexOf(10, bytesRead - 1) + 1 || bytesRead;
      offset += length;
      extent.share = offset / extent.size;
      yield buffer.subarray(0, length);
    }
  } finally {
    await handle.close();
  }
}

import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../readings/errors.js';
import type { Extent } from './input.js';

export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** The bytes as they are, or unpacked if they begin like gzip. `extent` is that of the source, and is kept up to date. */
export async function* unpacked(name: string, source: AsyncIterable<Buffer>, extent?: Extent): AsyncGenerator<Buffer> {
  const iterator = source[Symbol.asyncIterator]();
  const first = await iterator.next();
  if (first.done) return;
  async function* whole(): AsyncGenerator<Buffer> {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  const gunzip = isGzip(first.value) ? createGunzip({ chunkSize: 1 << 18 }) : undefined;
  let given = 0;
  try {
    for await (const data of gunzip ? pipeline(whole(), gunzip, () => {}) : whole()) {
      given += data.length;
      if (extent) extent.share = (gunzip?.bytesWritten ?? given) / extent.size;
      yield data;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw new InputError(`${name} is a damaged or cut-off gzip file (${message}); fetch or pack it again`);
  } finally {
    iterator.return?.().catch(() => {});
  }
}

import { open } from 'node:fs/promises';
import { InputError } from '../../readings/errors.js';
import { consumed } from './derived-input.js';
import type { Input } from './input.js';

const MAX_HELD_BYTES = 1 << 30;

/** Bytes of which any part can be read, as a format with its index at the end needs. */
export interface RandomAccess {
  readonly size: number;
  /** Fewer only at the end. The buffer starts its own memory. */
  read(from: number, length: number): Promise<Buffer<ArrayBuffer>>;
}

/** What is no plain file is held in memory: for as long as the result is, or for good if it comes only once. */
export function randomAccess(input: Input): () => Promise<RandomAccess> {
  const { file } = input;
  if (file) return async () => fileAccess(file.path, file.size);
  if (!input.release) return () => heldAccess(input);
  let held: Promise<RandomAccess> | undefined;
  return () => (held ??= heldAccess(input));
}

const roomFor = (size: number, from: number, length: number): Buffer<ArrayBuffer> =>
  Buffer.from(new ArrayBuffer(from < 0 ? 0 : Math.max(0, Math.min(length, size - from))));

function fileAccess(path: string, size: number): RandomAccess {
  return {
    size,
    async read(from, length): Promise<Buffer<ArrayBuffer>> {
      const bytes = roomFor(size, from, length);
      if (bytes.length === 0) return bytes;
      const handle = await open(path);
      const { bytesRead } = await handle.read(bytes, 0, bytes.length, from).finally(() => handle.close());
      return bytes.subarray(0, bytesRead);
    },
  };
}

async function heldAccess(input: Input): Promise<RandomAccess> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const data of consumed(input)) {
    size += data.length;
    if (size > MAX_HELD_BYTES) {
      throw new InputError(`${input.name} must be read from its end, and is over 1 GB; save it as a file of its own`);
    }
    pieces.push(data);
  }
  const whole = Buffer.concat(pieces.splice(0));
  return {
    size,
    async read(from, length): Promise<Buffer<ArrayBuffer>> {
      const bytes = roomFor(size, from, length);
      if (bytes.length > 0) whole.copy(bytes, 0, from);
      return bytes;
    },
  };
}

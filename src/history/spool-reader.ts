import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { InputError } from '../readings/errors.js';
import { recordsIn, segmentsIn } from './spool.js';
import type { SpooledBatch } from './spooled-rows.js';

interface Read {
  readonly batches: readonly SpooledBatch[];
  /** Of the bytes that they came from. */
  readonly length: number;
  readonly checksum: number;
}

/** Reads a spool that a job may be writing, and parses only what has been added since its last look. */
export class SpoolReader {
  readonly #folder: string;
  #known = new Map<string, Read>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Each segment's batches. One that is gone by its turn has become files. */
  read(): (readonly SpooledBatch[])[] {
    const known = new Map<string, Read>();
    for (const path of segmentsIn(this.#folder)) {
      try {
        known.set(path, extended(this.#known.get(path), readFileSync(path)));
      } catch (error) {
        const { code, message } = error as NodeJS.ErrnoException;
        if (code === 'ENOENT') continue;
        throw new InputError(`can't read ${path} (${code ?? message}); try again once its job has stopped`);
      }
    }
    this.#known = known;
    return [...known.values()].map(({ batches }) => batches);
  }
}

/** A job that resumes may have cut the segment back, and written other rows in it. */
function extended(earlier: Read | undefined, bytes: Buffer): Read {
  const isKept = earlier && crc32(bytes.subarray(0, earlier.length)) === earlier.checksum;
  const { batches, length, checksum } = isKept ? earlier : { batches: [], length: 0, checksum: 0 };
  // Typed arrays are views of what they were read from, and should keep no more than the new bytes alive.
  const rest = length > 0 ? Buffer.from(bytes.subarray(length)) : bytes;
  const added = recordsIn<SpooledBatch>(rest);
  return {
    batches: batches.concat(added.items),
    length: length + added.length,
    checksum: added.length > 0 ? crc32(rest.subarray(0, added.length), checksum) : checksum,
  };
}

import type { Dialect } from '../../formats/dialect.js';
import type { Holding } from '../../readings/holds.js';
import type { PlugName } from '../../readings/plug-registry.js';
import type { Rows } from '../../readings/rows.js';
import type { FirstReading } from '../first-reading.js';

/** In a recording of several files, each file's offsets start at a multiple of this. Checkpoints store them. */
export const PART_BYTES: number = 2 ** 40;

/**
 * How a recording is given. `marked` has its reports and marks. `plain` is for readers that know no marks, and has
 * the rows that the models count. `format-1` is the same as a checkpoint of that format has a place in.
 */
export type Form = 'marked' | 'plain' | 'format-1';

/** Rows in the marked form. Their keys index `plugs`, which may grow. A reader may keep and change each block. */
export interface RowColumns {
  readonly plugs: readonly PlugName[];
  blocks(): AsyncIterable<Rows>;
}

/** How far an input has been read, where its offsets do not tell. */
export interface Extent {
  /** Its weight among several inputs: the bytes as they are stored. */
  readonly size: number;
  /** From 0 to 1. Whatever makes the input's bytes sets it before it gives each piece. */
  share: number;
}

/** The bytes of a recording. */
export interface Input {
  /** For messages. */
  readonly name: string;
  /** Absent for DEBS lines. */
  readonly dialect?: Dialect;
  /** Set for several files, each with its own dialect. `readChunks` reads them as one; a parser needs each by itself. */
  readonly parts?: readonly Input[];
  /** Set for a plain file, any part of which can be read at once and from any thread. */
  readonly file?: { readonly path: string; readonly size: number };
  /** Set if it has been parsed before. */
  readonly firstReading?: FirstReading;
  /** Set if its rows can be had without parsing. */
  readonly columns?: RowColumns;
  /** Set if its end is known beforehand. */
  readonly extent?: Extent;
  /** Set if its loads are held. */
  readonly holding?: Holding;
  /** Set if the other forms have other bytes. */
  withoutMarks?(form: Exclude<Form, 'marked'>): Input;
  /** The bytes from an offset to the end. The caller may keep each buffer. */
  read(from: number, newBuffer?: (size: number) => Buffer): AsyncIterable<Buffer>;
  /** Set when the bytes come only once, and are kept in memory: says that those before `offset` may go. */
  release?(offset: number): void;
}

/** An input that is read again from its start whenever it must go back. */
export function streamInput(
  name: string,
  open: () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  extent?: Extent,
): Input {
  return {
    name,
    extent,
    async *read(from): AsyncGenerator<Buffer> {
      let offset = 0;
      for await (const data of open()) {
        const skip = Math.max(0, from - offset);
        offset += data.length;
        if (skip < data.length) yield Buffer.from(data.buffer, data.byteOffset + skip, data.length - skip);
      }
    },
  };
}

import { crc32 } from 'node:zlib';
import type { Parsed, Parser } from '../formats/parser.js';

const CHECKED_BYTES = 32_768;

/** A run of whole lines of a recording, parsed. */
export interface Chunk extends Parsed {
  /** The file that it is from, when the recording has several. */
  readonly source?: string;
  readonly offset: number;
  /** In bytes of the recording, so without a line feed that its last line lacked. */
  readonly length: number;
  /** Set if `offset` and `length` count rows, since the recording was read as columns. */
  readonly inRows?: true;
  /** How much of its file is behind with it, from 0 to 1, where `offset` does not tell. */
  readonly share?: number;
  /** A checksum of both ends, which tells this recording from another. */
  readonly check: number;
  /** The lines themselves, for a reader that asked for them. */
  readonly text?: { readonly bytes: Buffer; readonly spans: Int32Array };
}

/** `bytes` ends with a line feed, which need not be among the `length` bytes that the recording has. */
export function parseChunk(parser: Parser, bytes: Buffer, offset: number, length: number = bytes.length): Chunk {
  const start = crc32(bytes.subarray(0, Math.min(length, CHECKED_BYTES)));
  const check = crc32(bytes.subarray(Math.max(0, length - CHECKED_BYTES), length), start);
  return { ...parser.parse(bytes, length < bytes.length), offset, length, check };
}

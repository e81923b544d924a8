import { readSync } from 'node:fs';
import type { Parser } from '../../formats/parser.js';
import { MAX_LINE_BYTES } from '../../readings/limits.js';
import { type Chunk, parseChunk } from '../chunk.js';

/** Each range costs a message and a buffer, so ranges of 1 MB or less are slower. */
export const RANGE_BYTES: number = 4 << 20;

/** A part of an open file, from the start of a line on. */
export interface FileSpan {
  readonly descriptor: number;
  readonly from: number;
  readonly to: number;
}

/** Parses a file range by range, in any order. A range owns the lines that begin in it. */
export class FileRanges {
  readonly count: number;
  readonly #span: FileSpan;
  readonly #parser: Parser;
  readonly #buffer = Buffer.allocUnsafeSlow(RANGE_BYTES + MAX_LINE_BYTES + 3);

  constructor(span: FileSpan, parser: Parser) {
    this.#span = span;
    this.#parser = parser;
    this.count = Math.ceil((span.to - span.from) / RANGE_BYTES);
  }

  parse(range: number): Chunk {
    const { descriptor, from, to } = this.#span;
    // The byte before the range shows whether a line begins on its first.
    const before = range === 0 ? 0 : 1;
    const origin = from + range * RANGE_BYTES - before;
    const size = readSync(descriptor, this.#buffer, 0, Math.min(this.#buffer.length - 1, to - origin), origin);
    const read = this.#buffer.subarray(0, size);
    const start = range === 0 ? 0 : read.indexOf(10) + 1 || size;
    const end = read.indexOf(10, before + RANGE_BYTES - 1) + 1 || size;
    const isEnded = end === start || read[end - 1] === 10;
    if (!isEnded) this.#buffer[end] = 10;
    return parseChunk(this.#parser, this.#buffer.subarray(start, isEnded ? end : end + 1), origin + start, end - start);
  }
}

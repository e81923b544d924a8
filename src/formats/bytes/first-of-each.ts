import { ByteText, cellEnd, fourOf } from './byte-text.js';
import { CellTable, UNKNOWN } from './cell-table.js';

const QUOTE = fourOf(34);

/** Sifts a table's lines for the first with each value in one column. Those that it can't cut are kept too. */
export class FirstOfEach {
  readonly #separator: number;
  readonly #column: number;
  readonly #lastColumn: number;
  readonly #text = new ByteText();
  readonly #seen = new CellTable();

  /** A line counts only if it reaches `lastColumn`. */
  constructor(separator: string, column: number, lastColumn: number) {
    this.#separator = separator.charCodeAt(0);
    this.#column = column;
    this.#lastColumn = lastColumn;
  }

  /** Takes and gives whole lines, each with its line feed. */
  sift(lines: Buffer): Buffer {
    this.#text.load(lines);
    const { bytes } = this.#text;
    const kept: Buffer[] = [];
    for (let from = 0, end = 0; from < lines.length; from = end + 1) {
      const reached = this.#readKey(from);
      const isNew = reached < 0 || this.#seen.get() === UNKNOWN;
      end = Math.max(from, reached);
      while (bytes[end] !== 10) end++;
      if (isNew) kept.push(lines.subarray(from, end + 1));
      if (isNew && reached >= 0) this.#seen.set(0);
    }
    return Buffer.concat(kept);
  }

  /** Returns the end of the last column's cell, or -1 if the line is short or has a quote up to there. */
  #readKey(from: number): number {
    const { view, bytes } = this.#text;
    const stop = fourOf(this.#separator);
    this.#seen.startKey(0);
    for (let column = 0, at = from; ; column++, at++) {
      at = column === this.#column ? this.#seen.addCell(view, at, stop, QUOTE) : cellEnd(view, at, stop, QUOTE);
      const isSeparator = at >= 0 && bytes[at] === this.#separator;
      if (column === this.#lastColumn && (isSeparator || this.#text.afterLineEnd(at) >= 0)) return at;
      if (!isSeparator) return -1;
    }
  }
}

import { ByteNumber } from './byte-number.js';
import { type ByteText, cellEnd, fourOf } from './byte-text.js';
import type { CellReader, Stops } from './row-pattern.js';
import { cellValue, type TemplateCell } from './row-template.js';

const BACKSLASH = fourOf(92);
const [TRUE, NULL, FALS] = ['true', 'null', 'fals'].map((word) => Buffer.from(word).readInt32LE());
const E = 101;

/** Passes over a cell that is not read, as long as it leaves the row whole. */
export class SkippedCell implements CellReader {
  readonly #spelling: TemplateCell['spelling'];
  readonly #stops: Stops;
  readonly #number = new ByteNumber('.', false);

  constructor({ spelling }: TemplateCell, stops: Stops) {
    this.#spelling = spelling;
    this.#stops = stops;
  }

  read(text: ByteText, from: number): number {
    const { stop, otherStop } = this.#stops;
    const end = cellEnd(text.view, from, stop, this.#spelling === 'string' ? BACKSLASH : otherStop);
    if (this.#spelling === 'bare') return this.#isUsual(text, from, end) ? end : this.#check(text, from, end);
    if (this.#spelling !== 'string' || fourOf(text.bytes[end]) !== BACKSLASH) return end;
    return this.#check(text, from, cellEnd(text.view, end, stop, otherStop));
  }

  #isUsual({ bytes, view }: ByteText, from: number, end: number): boolean {
    if (this.#number.read(bytes, from) === end) return true;
    const word = view.getInt32(from, true);
    return end - from === 4
      ? word === TRUE || word === NULL
      : end - from === 5 && word === FALS && bytes[end - 1] === E;
  }

  #check(text: ByteText, from: number, end: number): number {
    return cellValue(text.slice(from, end), this.#spelling) === undefined ? -1 : end;
  }
}

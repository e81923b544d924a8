import { scaleDecimal } from '../decimal.js';

const [MINUS, ZERO] = [45, 48];

export const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;

/** Reads a plain decimal number: maybe a minus, digits with no leading zero, and maybe a mark and more digits. */
export class ByteNumber {
  /** The first digit, the end of the whole part, and the end. */
  from = 0;
  point = 0;
  to = 0;
  isNegative = false;
  readonly #mark: number;
  readonly #isDouble: boolean;

  /** A number of JSON `isDouble`: it stands for the double that is nearest to it. */
  constructor(mark: string, isDouble: boolean) {
    this.#mark = mark.charCodeAt(0) || -1;
    this.#isDouble = isDouble;
  }

  /** Returns its end, or -1 if none starts at `start`. */
  read(bytes: Buffer, start: number): number {
    this.isNegative = bytes[start] === MINUS;
    const from = this.isNegative ? start + 1 : start;
    let at = from;
    while (isDigit(bytes[at])) at++;
    if (at === from || (bytes[from] === ZERO && at > from + 1)) return -1;
    this.from = from;
    this.point = at;
    if (bytes[at] === this.#mark && isDigit(bytes[at + 1])) for (at += 2; isDigit(bytes[at]); ) at++;
    this.to = at;
    return at;
  }

  /** What `scaleDecimal` gives for the last number, for a result of up to 14 digits. */
  scaled(bytes: Buffer, places: number): number {
    const { point, to } = this;
    const wholeEnd = places < 0 ? point + places : point;
    let size = 0;
    for (let at = this.from; at < wholeEnd; at++) size = 10 * size + (bytes[at] - ZERO);
    let rest = places < 0 ? wholeEnd : point + 1;
    for (let place = 0; place < places; place++, rest++) size = 10 * size + (rest < to ? bytes[rest] - ZERO : 0);
    if (rest >= to) return this.isNegative ? 0 - size : size;
    const mayBeHalf = this.#isDouble && bytes[rest] === ZERO + 4 && bytes[rest + 1] === ZERO + 9;
    if (this.isNegative || mayBeHalf) return this.#scaledText(bytes, places);
    return bytes[rest] >= ZERO + 5 ? size + 1 : size;
  }

  #scaledText(bytes: Buffer, places: number): number {
    const text = bytes.toString('latin1', this.from - Number(this.isNegative), this.to).replace(',', '.');
    return scaleDecimal(this.#isDouble ? `${Number(text)}` : text, places);
  }
}

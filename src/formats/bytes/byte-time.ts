import { ByteNumber, isDigit } from './byte-number.js';

/** The spellings of a time that are read from bytes. `finer` is Unix time in a smaller unit than seconds. */
export type TimeKind = 'seconds' | 'finer' | 'zoned' | 'local';

const [SPACE, PLUS, MINUS, POINT, ZERO, NINE, COLON, T, Z] = Buffer.from(' +-.09:TZ');

/** Not below 100 unless both are digits. */
function twoDigits(bytes: Buffer, at: number): number {
  return isDigit(bytes[at]) && isDigit(bytes[at + 1]) ? 10 * (bytes[at] - ZERO) + bytes[at + 1] - ZERO : 100;
}

/** Reads Unix times and ISO 8601 times, to the same milliseconds as the tolerant parser. */
export class ByteTime {
  kind: TimeKind = 'seconds';
  /** Unix milliseconds. For a local time, as if its clock were UTC's. */
  time = 0;
  readonly #number: ByteNumber;
  /** The last date as a number such as 20130901, and its start. */
  #date = 0;
  #midnight = Number.NaN;

  constructor(isDouble: boolean) {
    this.#number = new ByteNumber('.', isDouble);
  }

  /** Returns its end, or -1 if no such time starts at `from`. */
  read(bytes: Buffer, from: number): number {
    return bytes[from + 4] === MINUS ? this.#readIso(bytes, from) : this.#readUnix(bytes, from);
  }

  #readUnix(bytes: Buffer, from: number): number {
    const number = this.#number;
    const end = number.read(bytes, from);
    const digits = number.point - from;
    // Nines may round up to a number with one more digit.
    if (end < 0 || number.isNegative || bytes[from] === NINE || digits < 10 || digits > 19 || digits % 3 !== 1)
      return -1;
    this.kind = digits === 10 ? 'seconds' : 'finer';
    this.time = number.scaled(bytes, 13 - digits);
    return end;
  }

  #readIso(bytes: Buffer, from: number): number {
    const between = bytes[from + 10];
    if (bytes[from + 7] !== MINUS || (between !== T && between !== SPACE) || bytes[from + 13] !== COLON) return -1;
    const hasSeconds = bytes[from + 16] === COLON;
    const hour = twoDigits(bytes, from + 11);
    const minute = twoDigits(bytes, from + 14);
    const second = hasSeconds ? twoDigits(bytes, from + 17) : 0;
    const midnight = this.#midnightAt(bytes, from);
    if (hour > 23 || minute > 59 || second > 59 || Number.isNaN(midnight)) return -1;
    this.time = midnight + ((hour * 60 + minute) * 60 + second) * 1000;
    let at = hasSeconds ? from + 19 : from + 16;
    if (hasSeconds && bytes[at] === POINT && isDigit(bytes[at + 1])) {
      let fraction = 0;
      let scale = 1;
      for (at++; isDigit(bytes[at]) && scale < 1e9; at++, scale *= 10) fraction = 10 * fraction + bytes[at] - ZERO;
      this.time += Math.round((fraction / scale) * 1000);
    }
    return this.#readZone(bytes, at);
  }

  #readZone(bytes: Buffer, from: number): number {
    const sign = bytes[from];
    this.kind = sign === Z || sign === PLUS || sign === MINUS ? 'zoned' : 'local';
    if (sign !== PLUS && sign !== MINUS) return sign === Z ? from + 1 : from;
    const hours = twoDigits(bytes, from + 1);
    const minutesAt = bytes[from + 3] === COLON ? from + 4 : from + 3;
    const minutes = twoDigits(bytes, minutesAt);
    if (hours > 23) return -1;
    this.time -= (sign === PLUS ? 60_000 : -60_000) * (60 * hours + (minutes < 100 ? minutes : 0));
    return minutes < 100 ? minutesAt + 2 : from + 3;
  }

  /** NaN for a date that does not exist, or that some zone would take out of the range of times. */
  #midnightAt(bytes: Buffer, from: number): number {
    const century = twoDigits(bytes, from);
    const years = twoDigits(bytes, from + 2);
    const month = twoDigits(bytes, from + 5);
    const day = twoDigits(bytes, from + 8);
    if (years > 99 || month > 12 || day > 31) return Number.NaN;
    const year = 100 * century + years;
    const date = 10_000 * year + 100 * month + day;
    if (date === this.#date) return this.#midnight;
    const midnight = Date.UTC(year, month - 1, day);
    const exists = year > 1970 && year < 5000 && month > 0 && day > 0 && midnight < Date.UTC(year, month);
    this.#date = date;
    this.#midnight = exists ? midnight : Number.NaN;
    return this.#midnight;
  }
}

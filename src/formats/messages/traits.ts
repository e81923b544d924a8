// Finding a message's layout asks only a few things of each value. Two messages with the same text around their
// values, and the same answers, have the same layout. Whoever adds a question to columns.ts adds it here.

import { ByteNumber } from '../bytes/byte-number.js';
import { type ByteText, cellEnd } from '../bytes/byte-text.js';
import { ByteTime } from '../bytes/byte-time.js';
import { type CellTable, UNKNOWN } from '../bytes/cell-table.js';
import type { CellReader, Stops } from '../bytes/row-pattern.js';
import { cellValue, type TemplateCell } from '../bytes/row-template.js';
import { isClock, isTime } from '../dates.js';
import { isNumeric, isUnavailable, splitUnit } from '../numbers.js';
import { isBlankCell } from '../table-sample.js';

const NUMBER = 'number';
const UNIX_TIME = 'time number';
const SPELLED_TIME = 'time:';
/** Longer values, such as a message's id, seldom come again. */
const KEPT_BYTES = 24;

/** What the search for columns can tell of a value, wherever it stands. */
export function traitsOf(value: string): string {
  if (isUnavailable(value) || isBlankCell(value)) return 'none';
  if (isTime(value)) return isNumeric(value) ? UNIX_TIME : value.includes(':') ? SPELLED_TIME : 'date';
  if (value.includes(':') && isClock(value)) return 'clock';
  return `${isNumeric(value) ? NUMBER : 'text'}${unitOf(value)}`;
}

/** Text that only ends like a number with a unit, as `plug 2a` does, counts by its unit too. */
function unitOf(value: string): string {
  const [, unit = ''] = splitUnit(value);
  return /^(k?w(atts?)?|kilowatts?|mw|.*wh|[km]?v|m?a|k?var?|hz|%|°[cf]|dbm?)$/i.test(unit) ? ` ${unit}` : '';
}

/** Whether the number that was read last is surely no time, such as a spreadsheet's count of days. */
export function isPlainNumber({ from, point, to }: ByteNumber): boolean {
  const digits = point - from;
  return to === point ? digits < 9 : digits < 8 && (digits !== 5 || to - point <= 5);
}

/** Passes over a cell that is not read, if its value has the traits that the template's has. */
export class AlikeCell implements CellReader {
  readonly #id: number;
  readonly #verdicts: CellTable;
  readonly #stops: Stops;
  readonly #spelling: TemplateCell['spelling'];
  readonly #traits: string;
  readonly #isAlike: (value: string) => boolean;
  readonly #number = new ByteNumber('.', false);
  readonly #time = new ByteTime(false);

  /** `isAlike` decides for the values that bytes alone do not, and the table keeps what it has said, under `id`. */
  constructor(
    { spelling }: TemplateCell,
    stops: Stops,
    traits: string,
    isAlike: (value: string) => boolean,
    memory: { readonly id: number; readonly verdicts: CellTable },
  ) {
    this.#id = memory.id;
    this.#verdicts = memory.verdicts;
    this.#stops = stops;
    this.#spelling = spelling;
    this.#traits = traits;
    this.#isAlike = isAlike;
  }

  read(text: ByteText, from: number): number {
    const { stop, otherStop } = this.#stops;
    const end = cellEnd(text.view, from, stop, otherStop);
    if (this.#isSurelyAlike(text.bytes, from, end)) return end;
    if (end - from > KEPT_BYTES) return this.#judge(text, from, end) ? end : -1;
    const verdicts = this.#verdicts;
    verdicts.startKey(this.#id);
    verdicts.addCell(text.view, from, stop, otherStop);
    let verdict = verdicts.get();
    if (verdict === UNKNOWN) {
      verdict = Number(this.#judge(text, from, end));
      verdicts.set(verdict);
    }
    return verdict === 1 ? end : -1;
  }

  #isSurelyAlike(bytes: Buffer, from: number, end: number): boolean {
    const traits = this.#traits;
    if (traits === NUMBER) return this.#number.read(bytes, from) === end && isPlainNumber(this.#number);
    if (traits !== UNIX_TIME && (traits !== SPELLED_TIME || this.#spelling === 'bare')) return false;
    if (this.#time.read(bytes, from) !== end) return false;
    const { kind } = this.#time;
    return (kind === 'seconds' || kind === 'finer') === (traits === UNIX_TIME);
  }

  #judge(text: ByteText, from: number, end: number): boolean {
    const value = cellValue(text.slice(from, end), this.#spelling);
    return value !== undefined && this.#isAlike(value);
  }
}

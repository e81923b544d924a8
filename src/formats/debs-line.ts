import { quoted } from '../readings/errors.js';
import { isBeyondLimit, MAX_MILLIWATTS, MAX_NAME_LENGTH, MAX_TIME_MS } from '../readings/limits.js';
import { HELD, HELD_UNTIL_MARKED, UNAVAILABLE, UNOBSERVED } from '../readings/marks.js';
import { hasLeadingZeros, normalName, type PlugName } from '../readings/plug-registry.js';
import { formatThousandths, scaleDecimal } from './decimal.js';
import type { Unit } from './dialect.js';
import { splitFields } from './fields.js';
import { PLACES, plainNumber } from './numbers.js';

export interface Reading extends PlugName {
  /** Unix milliseconds. */
  readonly time: number;
  readonly milliwatts: number;
}

/** A row that names a plug and a time. */
export interface PlugRow {
  readonly kind: 'load' | 'unavailable' | 'hold-mark';
  readonly reading: Reading;
  /** Unless it is absent or watts, the fast loop would misread this line or others of its plug. */
  readonly unit?: Unit;
  /** How many decimal places made milliwatts of its value, if not 3. */
  readonly places?: number;
  /** A name as it was spelled, if it has lost leading zeros. */
  readonly padded?: string;
}

/** What one line holds. A blank line and a header are no rows at all. */
export type Line =
  PlugRow | { readonly kind: 'work' | 'nothing' } | { readonly kind: 'invalid'; readonly cause: string };

/** Reads a line. One with several loads gives a row for each. */
export type LineReader = (line: string) => Line | readonly Line[];
/** Tells the user something, unless its topic has been spoken of. */
export type Notify = (topic: string, notice: string) => void;

export const NOTHING: Line = { kind: 'nothing' };
export const WORK: Line = { kind: 'work' };

const COLUMNS = 'id,timestamp,value,property,plug_id,household_id,house_id';
/** How a line spells a mark in place of its value. */
const MARK_WORDS = new Map([
  [UNAVAILABLE, 'unavailable'],
  [HELD, 'hold-up-to-max-gap'],
  [HELD_UNTIL_MARKED, 'hold-until-marked'],
  [UNOBSERVED, 'hold-ends'],
]);
const MARKS = new Map([...MARK_WORDS].map(([mark, word]) => [word, mark])).set('unknown', UNAVAILABLE);
export const invalid = (cause: string): Line => ({ kind: 'invalid', cause });
export const BAD_NAME: Line = invalid(
  `the plug, household and house each need a name of 1 to ${MAX_NAME_LENGTH} characters`,
);
export const OPEN_QUOTE: Line = invalid('a quote is not closed');
export const NO_OBJECT: Line = invalid('it is not a whole JSON object');
export const isBadName = (name: string): boolean => name === '' || name.length > MAX_NAME_LENGTH;
export const beyondLimit = (value: string): Line =>
  invalid(`the load ${quoted(value)} is beyond the limit of ${formatThousandths(MAX_MILLIWATTS)} W`);

export const countOfColumns = ({ length }: readonly string[]): string =>
  `${length} ${length === 1 ? 'column' : 'columns'}`;

/** Reads a DEBS row whose columns are separated by commas or spaces, with or without its id. */
export function parseDebsLine(text: string, unitOf?: (plug: string) => Unit | undefined): Line {
  const line = text.trim();
  if (line === '') return { kind: 'nothing' };
  const fields = splitFields(line, line.includes(',') ? ',' : ' ');
  if (!fields) return OPEN_QUOTE;
  if (fields.every((field) => field === '')) return { kind: 'nothing' };
  if (COLUMNS.endsWith(fields.join().toLowerCase()) && fields.length >= 6) return { kind: 'nothing' };
  // A row that was cut short also has six columns, but then its second is the timestamp.
  const hasId = fields.length === 7;
  if (!hasId && (fields.length !== 6 || /^\d{9,}$/.test(fields[1]))) {
    const lack = /\d{9}/.test(line) ? `, not the 7 of ${COLUMNS}` : ' and no time';
    return invalid(`it has ${countOfColumns(fields)}${lack}`);
  }
  const [timestamp, value, property, ...names] = fields.slice(hasId ? 1 : 0);
  const time = scaleDecimal(timestamp, 3);
  if (!(time >= 0 && time < MAX_TIME_MS)) return invalid(`the timestamp ${quoted(timestamp)} is not Unix seconds`);
  const mark = MARKS.get(value);
  const unit = unitOf?.(names[0]);
  const milliwatts = mark ?? scaleDecimal(value.includes('.') ? plainNumber(value, '.') : value, PLACES[unit ?? 'W']);
  if (Number.isNaN(milliwatts)) return invalid(`the value ${quoted(value)} is not a number`);
  if (property !== '0' && property !== '1') return invalid(`the property ${quoted(property)} is neither 0 nor 1`);
  const [plug, household, house] = names.map(normalName);
  if (isBadName(plug) || isBadName(household) || isBadName(house)) return BAD_NAME;
  if (property === '0') return { kind: 'work' };
  if (mark === undefined && isBeyondLimit(milliwatts)) return beyondLimit(value);
  const kind = mark === undefined ? 'load' : mark === UNAVAILABLE ? 'unavailable' : 'hold-mark';
  const reading = { time, milliwatts, plug, household, house };
  return { kind, reading, unit, places: unit && PLACES[unit], padded: names.find(hasLeadingZeros) };
}

/** A load row in DEBS column order, with its line end. */
export function formatDebsLine(id: number, { time, milliwatts, plug, household, house }: Reading): string {
  const value = MARK_WORDS.get(milliwatts) ?? formatThousandths(milliwatts);
  return `${id},${formatThousandths(time)},${value},1,${asField(plug)},${asField(household)},${asField(house)}\n`;
}

/** A line break would end the row, so it becomes a space. */
function asField(name: string): string {
  return /[",\r\n]|^\s|\s$/.test(name) ? `"${name.replaceAll('"', '""').replace(/[\r\n]/g, ' ')}"` : name;
}

import { quoted } from '../readings/errors.js';
import { normalName } from '../readings/plug-registry.js';
import { countOfColumns, invalid, type Line, type Notify } from './debs-line.js';
import { listed, measureOf } from './entities.js';

/** The fault of a row with too few fields or too many, if it has one. */
export function wrongWidth(fields: readonly string[], headings: readonly string[], needed: number): Line | undefined {
  // A field past the last heading means that a separator within a value has moved the others.
  const isLong = headings.length > 0 && fields.length > headings.length && fields.slice(headings.length).some(Boolean);
  if (fields.length >= needed && !isLong) return undefined;
  return invalid(`it has ${countOfColumns(fields)}, not ${headings.length || needed}`);
}

/** What the cell of a column such as `property` or `type` says that its row measures. */
export function measureOfRow(cell: string): 'power' | 'other' | undefined {
  return cell === '1' ? 'power' : cell === '0' ? 'other' : measureOf(cell);
}

export function unknownMeasure(cell: string, heading: string = 'property'): Line {
  return invalid(`the ${listed([heading])} ${quoted(cell)} is neither 0 nor 1, nor a word such as power or energy`);
}

/** Names a column or a key that the first lines did not show, and that is not read. */
export function notifyLeftOut(notify: Notify, heading: string): void {
  notify(`left out ${heading}`, `also left out: ${listed([heading])}, which the first rows do not have`);
}

/** The topic of `zerosNotice`. */
export const ZEROS = 'leading zeros';

export const zerosNotice = (padded: string): string =>
  `leading zeros do not count in a name of digits, so ${quoted(padded)} and ${quoted(normalName(padded))} are the same; to keep such names apart, put a letter in them`;

import { formatThousandths, scaleDecimal } from './decimal.js';
import { quoted } from './errors.js';
import { MAX_MILLIWATTS, MAX_NAME_LENGTH, MAX_TIME_MS } from './limits.js';
import { normalName, type PlugName } from './plug-registry.js';

export interface Reading extends PlugName {
  /** Unix milliseconds. */
  readonly time: number;
  readonly milliwatts: number;
}

/** What one line holds. A blank line and a header are no rows at all. */
export type Line =
  | { readonly kind: 'load'; readonly reading: Reading }
  | { readonly kind: 'work' | 'nothing' }
  | { readonly kind: 'invalid'; readonly cause: string };

const COLUMNS = 'id,timestamp,value,property,plug_id,household_id,house_id';
const invalid = (cause: string): Line => ({ kind: 'invalid', cause });

/** Reads a DEBS row whose columns are separated by commas or spaces, with or without its id. */
export function parseDebsLine(text: string): Line {
  const line = text.trim();
  if (line === '') return { kind: 'nothing' };
  const fields = line.includes(',') ? line.split(',').map((field) => field.trim()) : line.split(/\s+/);
  if (COLUMNS.endsWith(fields.join().toLowerCase()) && fields.length >= 6) return { kind: 'nothing' };
  // A row that was cut short also has six columns, but then its second is the timestamp.
  const hasId = fields.length === 7;
  if (!hasId && (fields.length !== 6 || /^\d{9,}$/.test(fields[1]))) {
    return invalid(`it has ${fields.length} ${fields.length === 1 ? 'column' : 'columns'}, not the 7 of ${COLUMNS}`);
  }
  const [timestamp, value, property, ...names] = fields.slice(hasId ? 1 : 0);
  const time = scaleDecimal(timestamp, 3);
  if (!(time >= 0 && time < MAX_TIME_MS)) return invalid(`the timestamp ${quoted(timestamp)} is not Unix seconds`);
  const milliwatts = scaleDecimal(value, 3);
  if (Number.isNaN(milliwatts)) return invalid(`the value ${quoted(value)} is not a number`);
  if (property !== '0' && property !== '1') return invalid(`the property ${quoted(property)} is neither 0 nor 1`);
  if (names.some((name) => name === '' || name.length > MAX_NAME_LENGTH)) {
    return invalid(`the plug, household and house each need a name of 1 to ${MAX_NAME_LENGTH} characters`);
  }
  if (property === '0') return { kind: 'work' };
  if (Math.abs(milliwatts) > MAX_MILLIWATTS) {
    return invalid(`the load ${quoted(value)} is beyond the limit of ${formatThousandths(MAX_MILLIWATTS)} W`);
  }
  const [plug, household, house] = names.map(normalName);
  return { kind: 'load', reading: { time, milliwatts, plug, household, house } };
}

/** A load row in DEBS column order, with its line end. */
export function formatDebsLine(id: number, { time, milliwatts, plug, household, house }: Reading): string {
  return `${id},${formatThousandths(time)},${formatThousandths(milliwatts)},1,${plug},${household},${house}\n`;
}

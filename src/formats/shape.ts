import { InputError } from '../readings/errors.js';
import { isTime } from './dates.js';
import type { Shape } from './dialect.js';
import { isJsonFiller, jsonFields, splitFields } from './fields.js';
import { roleOf } from './headings.js';
import { isNumeric } from './numbers.js';

/** In a tie the earlier wins, since a comma or a space is more often a part of a field. */
const SEPARATORS = ['\t', ';', '|', ',', ' '];
const TITLE_LINES = 5;
const MAX_KEYS = 256;

const isData = (fields: readonly string[]): boolean => fields.length > 1 && fields.some(isTime);
const roleCount = (fields: readonly string[]): number =>
  isData(fields) ? 0 : new Set(fields.map(roleOf).filter(Boolean)).size;

/** Beside the time's heading, a number is a plug's name. */
const namesTime = (fields: readonly string[]): boolean => fields.some((field) => roleOf(field) === 'time');

/** The first of the items that score highest. */
export function best<T>(items: readonly T[], score: (item: T) => number): T {
  const scores = items.map(score);
  return items[scores.indexOf(Math.max(...scores))];
}

/** Finds the separator and the header in a text's first lines, none of them blank. Undefined if it is no table. */
export function findShape(lines: readonly string[], name: string): Shape | undefined {
  const firstObject = lines.findIndex((line) => /^\s*(\[\s*)?\{/.test(line));
  const title = lines.slice(0, firstObject).filter((line) => !isJsonFiller(line));
  const isJson = title.length === 0 || (title.length <= TITLE_LINES && jsonFields(lines[firstObject])?.size);
  if (firstObject >= 0 && isJson) return jsonShape(lines.slice(firstObject), title, name);
  const tables = SEPARATORS.map((separator) => ({
    separator,
    rows: lines.map((line) => splitFields(line, separator) ?? []),
  }));
  // A date and a time of day make a row of two fields wherever a space separates.
  const timed = tables.filter(
    ({ separator, rows }) => rows.some(isData) && (separator !== ' ' || !/[;,\t|]\S+[;,|]/.test(lines.at(-1) ?? '')),
  );
  const { separator, rows } =
    timed.length > 0
      ? best(timed, ({ separator, rows }) => rows.filter(isData).length / (separator === ' ' ? 2 : 1))
      : best(tables, ({ rows }) => Math.max(...rows.map(roleCount)));
  const data = rows.filter(isData);
  const width = best(data, ({ length }) => data.filter((fields) => fields.length === length).length)?.length;
  // A title may hold a date, and so look like a row.
  const clearHeader = rows.slice(0, TITLE_LINES).findIndex((fields) => roleCount(fields) > 2);
  const firstRow = rows.findIndex((fields, at) => at > clearHeader && isData(fields) && fields.length === width);
  const above = rows.slice(0, firstRow < 0 ? undefined : firstRow);
  const fits = (fields: readonly string[]): boolean =>
    fields.length === width && !isData(fields) && (!fields.some(isNumeric) || namesTime(fields));
  const candidates = above.filter((fields) => fits(fields) || roleCount(fields) > (separator === ' ' ? 2 : 1));
  const headings = best(candidates.reverse(), (fields) => roleCount(fields) + Number(fits(fields)));
  if (!headings) return firstRow < 0 ? untimedShape(lines, tables) : { separator, headings: [], preamble: [] };
  return { separator, headings, preamble: lines.slice(0, rows.indexOf(headings) + 1).map((line) => line.trim()) };
}

/** A header alone or above rows of numbers, so that a refusal can speak of its columns. */
function untimedShape(lines: readonly string[], tables: { separator: string; rows: string[][] }[]): Shape | undefined {
  const table = tables.find(({ rows: [header, first] }) => {
    if (header.length < 2 || header.some(isNumeric)) return false;
    return first ? first.length === header.length && first.some(isNumeric) : namesTime(header);
  });
  return table && { separator: table.separator, headings: table.rows[0], preamble: [lines[0].trim()] };
}

function jsonShape(lines: readonly string[], title: readonly string[], name: string): Shape {
  const keys = new Set(
    lines.filter((line) => !isJsonFiller(line)).flatMap((line) => [...(jsonFields(line)?.keys() ?? [])]),
  );
  if (keys.size === 0)
    throw new InputError(`${name} is not JSON with one object a line; convert it, as jq -c '.[]' does`);
  return { separator: 'json', headings: [...keys].slice(0, MAX_KEYS), preamble: title.map((line) => line.trim()) };
}

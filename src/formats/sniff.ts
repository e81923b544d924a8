import { DEBS_ORDER, findColumns, namesColumns } from './columns.js';
import { parseDebsLine } from './debs-line.js';
import { DEBS, type Dialect, type FormatOptions } from './dialect.js';
import { fieldCutter } from './fields.js';
import { FormatSurvey } from './format-survey.js';
import { pointsDialect } from './points/points-dialect.js';
import { findShape } from './shape.js';

/** The separator, the header and the columns must show within so many lines that are not blank. */
const FIRST_LINES = 60;

/** The dialect of a text, from whole lines at its start. Throws an InputError that names the cause and the flag. */
export function sniff(sample: string, name: string, options: FormatOptions): Dialect {
  const found = startSurvey(sample, name, options);
  return found instanceof FormatSurvey ? found.dialect() : found;
}

export function debsDialect({ devices = DEBS.devices }: FormatOptions): Dialect {
  return { ...DEBS, devices };
}

/**
 * A survey that has read the sample, or the dialect if no row can change it. What is no table counts as DEBS lines.
 * `device` is the plug of rows that name none.
 */
export function startSurvey(
  sample: string,
  name: string,
  options: FormatOptions,
  device: string = name,
): FormatSurvey | Dialect {
  const lines = firstLines(sample);
  const isOverridden =
    namesColumns(options) || options.entity || (options.unit ?? 'W') !== 'W' || options.decimal === ',';
  if (lines.length === 0 || (!isOverridden && !sample.includes('"') && isDebs(lines))) return debsDialect(options);
  const points = pointsDialect(lines, options);
  if (points) return points;
  const shape = findShape(lines, name);
  if (!shape) return debsDialect(options);
  const cut = fieldCutter(shape);
  const rows = lines.map((line) => cut(line) ?? []).filter((fields) => fields.length > 0);
  const survey = new FormatSurvey(
    { name, device },
    shape,
    findColumns({ name, headings: shape.headings, rows }, options),
    options,
  );
  survey.read(sample);
  return survey;
}

function firstLines(sample: string): string[] {
  const lines: string[] = [];
  for (const [line] of sample.matchAll(/[^\n]+/g)) {
    if (/[^\s,;|"]/.test(line) && lines.push(line.replace(/^\ufeff|\r$/g, '')) === FIRST_LINES) break;
  }
  return lines;
}

/** Under another header, columns that look like DEBS may mean something else. Tabs and counts of days need a layout. */
function isDebs(lines: readonly string[]): boolean {
  const kinds = lines.map((line) => parseDebsLine(line).kind);
  const above = lines.slice(
    0,
    Math.max(
      0,
      kinds.findIndex((kind) => kind !== 'invalid'),
    ),
  );
  const hasOtherHeader = above.some(
    (line) => /\p{L}/u.test(line) && !/\d{9}/.test(line) && line.split(/[,\s]+/).length >= DEBS_ORDER.length,
  );
  const hasTitle = kinds.indexOf('nothing') > 0 && above.length === kinds.indexOf('nothing');
  const count = (...wanted: string[]): number => kinds.filter((kind) => wanted.includes(kind)).length;
  const isFromSpreadsheet = lines.some((line) => /\S\t\S|^(\d+,)?[3-6]\d{4}\.\d{5}/.test(line));
  return !hasOtherHeader && !hasTitle && !isFromSpreadsheet && count('load', 'work', 'unavailable') >= count('invalid');
}

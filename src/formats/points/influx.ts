import { quoted } from '../../readings/errors.js';
import { invalid, type LineReader, NOTHING, OPEN_QUOTE } from '../debs-line.js';
import type { ColumnFlags, Shape } from '../dialect.js';
import { splitFields } from '../fields.js';
import { wrongWidth } from '../row-checks.js';
import { holdsField, influxQlPoint, isInfluxQl } from './influx-ql.js';
import type { PointReader } from './point-reader.js';

/** The columns that are neither a tag nor a field. */
const OWN = new Set(['', 'result', 'table', '_start', '_stop', '_time', '_value', '_field', '_measurement']);

const isHeader = (cells: readonly string[]): boolean =>
  isInfluxQl(cells) ||
  ((cells.includes('_time') || cells.includes('_stop')) && (cells.includes('table') || cells.includes('_field')));

/** Set if the lines start a table that InfluxQL gave, or a Flux query, with or without its annotations. */
export function influxShape(lines: readonly string[]): Shape | undefined {
  const at = lines.findIndex((line) => /_time|_stop/.test(line) || (/\btags\b/i.test(line) && /\btime\b/i.test(line)));
  const separator = [',', ';', '\t'].find((one) => at >= 0 && isHeader(splitFields(lines[at], one) ?? []));
  const title = lines.slice(0, at).filter((line) => !/^"?#/.test(line));
  if (!separator) return undefined;
  const headings = splitFields(lines[at], separator) ?? [];
  // Another table may have the same headings, with a plug's name and some words in them.
  if (isInfluxQl(headings) && !lines.slice(at + 1).some((line) => line.includes('='))) return undefined;
  return { separator, headings, preamble: title.map((line) => line.trim()) };
}

/** Returns the function that reads annotated CSV, line after line: each table may have a header of its own. */
export function influxReader(shape: Shape, flags: ColumnFlags, read: PointReader): LineReader {
  const { separator, preamble } = shape;
  let { headings } = shape;
  let annotations = new Map<string, readonly string[]>();
  let coming = new Map<string, readonly string[]>();

  /** After a pivot, fields are columns too. Tags are in the group key, or text. */
  const isField = (at: number, cell: string): boolean => {
    if (headings.includes('_field') || annotations.get('#group')?.[at] === 'true') return false;
    const type = annotations.get('#datatype')?.[at];
    if (type) return type !== 'string';
    return holdsField(headings[at], cell);
  };

  return (line) => {
    const cells = splitFields(line, separator);
    if (!cells) return OPEN_QUOTE;
    if (!cells.some(Boolean) || preamble.includes(line.trim())) return NOTHING;
    if (cells[0].startsWith('#')) {
      if (/^#(group|datatype|default)$/.test(cells[0])) coming.set(cells[0], cells);
      return NOTHING;
    }
    if (isHeader(cells) || coming.size > 0) {
      [headings, annotations, coming] = [cells, coming, new Map()];
      return NOTHING;
    }
    const fault = wrongWidth(cells, headings, headings.length);
    if (fault) return fault;
    if (isInfluxQl(headings)) return read(influxQlPoint(headings, cells));
    const cellAt = (at: number): string => cells[at] || (at > 0 && annotations.get('#default')?.[at]) || '';
    const named = (heading: string): string | undefined =>
      headings.includes(heading) ? cellAt(headings.indexOf(heading)) : undefined;
    const time = flags.timeColumn === undefined ? (named('_time') ?? named('_stop')) : named(flags.timeColumn);
    if (time === undefined && named('error')) return invalid(`InfluxDB reports ${quoted(named('error') ?? '')}`);
    const [tags, fields] = [new Map<string, string>(), new Map<string, string>()];
    for (const [at, heading] of headings.entries()) {
      if (!OWN.has(heading) && cellAt(at) !== '') (isField(at, cellAt(at)) ? fields : tags).set(heading, cellAt(at));
    }
    const value = named('_value');
    if (value !== undefined) fields.set(named('_field') ?? 'value', value);
    return read({ measurement: named('_measurement') ?? '', tags, fields, time, headings });
  };
}

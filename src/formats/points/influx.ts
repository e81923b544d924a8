import { quoted } from '../../readings/errors.js';
import { invalid, type LineReader, NOTHING, OPEN_QUOTE } from '../debs-line.js';
import type { ColumnFlags, Shape } from '../dialect.js';
import { splitFields } from '../fields.js';
import { roleOf } from '../headings.js';
import { isNumeric, isUnavailable } from '../numbers.js';
import { wrongWidth } from '../row-checks.js';
import type { PointReader } from './point-reader.js';
import type { Point } from './series.js';

/** The columns that are neither a tag nor a field. */
const OWN = new Set(['', 'result', 'table', '_start', '_stop', '_time', '_value', '_field', '_measurement']);

const isHeader = (cells: readonly string[]): boolean =>
  (cells.includes('_time') || cells.includes('_stop')) && (cells.includes('table') || cells.includes('_field'));

/** InfluxQL's CSV has a series' measurement, its tags as `a=1,b=2`, and the time, before the fields. */
const isInfluxQl = (cells: readonly string[]): boolean => cells.slice(0, 3).join() === 'name,tags,time';

function influxQlPoint(headings: readonly string[], cells: readonly string[]): Point {
  const pairs = cells[1].split(/(?<!\\),/).flatMap((pair) => {
    const [, tag, value] = /^(.+?)(?<!\\)=(.+)$/.exec(pair) ?? [];
    return tag ? [[tag, value.replace(/\\([ ,=])/g, '$1')] as const] : [];
  });
  const [tags, fields] = [new Map(pairs), new Map<string, string>()];
  for (const [at, heading] of headings.entries()) {
    if (at > 2 && cells[at] !== '') (holdsField(heading, cells[at]) ? fields : tags).set(heading, cells[at]);
  }
  return { measurement: cells[0], tags, fields, time: cells[2], headings };
}

const holdsField = (heading: string, cell: string): boolean =>
  (roleOf(heading) ?? 'load') === 'load' && (isNumeric(cell) || isUnavailable(cell));

/** Set if the lines start a table that InfluxQL gave, or a Flux query, with or without its annotations. */
export function influxShape(lines: readonly string[]): Shape | undefined {
  const first = splitFields(lines[0], ',') ?? [];
  if (isInfluxQl(first)) return { separator: ',', headings: first, preamble: [] };
  const at = lines.findIndex((line) => /_time|_stop/.test(line));
  const separator = [',', ';', '\t'].find((one) => at >= 0 && isHeader(splitFields(lines[at], one) ?? []));
  const title = lines.slice(0, at).filter((line) => !/^"?#/.test(line));
  if (!separator) return undefined;
  return { separator, headings: splitFields(lines[at], separator) ?? [], preamble: title.map((line) => line.trim()) };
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
    if (isHeader(cells) || isInfluxQl(cells) || coming.size > 0) {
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

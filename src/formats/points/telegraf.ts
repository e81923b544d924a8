import { type LineReader, NO_OBJECT, NOTHING, type Notify } from '../debs-line.js';
import type { ColumnFlags, Shape } from '../dialect.js';
import { isJsonFiller, jsonFields } from '../fields.js';
import { notifyLeftOut } from '../row-checks.js';
import type { PointReader } from './point-reader.js';
import type { Point } from './series.js';

const METRIC_KEY = /^(name|timestamp)$|^(fields|tags)\./;

/** As Telegraf writes it: a name, fields, and at most tags and a timestamp. */
function isMetric(line: string): boolean {
  const keys = line.includes('"fields"') ? [...(jsonFields(line)?.keys() ?? [])] : [];
  return keys.includes('name') && keys.every((key) => METRIC_KEY.test(key));
}

/** Set if the lines are Telegraf's JSON. */
export function telegrafShape(lines: readonly string[]): Shape | undefined {
  const first = lines.findIndex((line) => /^[\s[]*\{/.test(line));
  if (first < 0 || !lines.some(isMetric)) return undefined;
  return { separator: 'json', headings: [], preamble: lines.slice(0, first).map((line) => line.trim()) };
}

/** Returns the function that reads a line with one metric. */
export function telegrafReader({ preamble }: Shape, flags: ColumnFlags, read: PointReader, notify: Notify): LineReader {
  return (line) => {
    if (isJsonFiller(line) || preamble.includes(line.trim())) return NOTHING;
    const values = jsonFields(line);
    if (!values) return NO_OBJECT;
    for (const key of values.keys()) if (!METRIC_KEY.test(key)) notifyLeftOut(notify, key);
    return read(pointOf(values, flags));
  };
}

/** A metric, from its values by their keys. */
export function pointOf(values: ReadonlyMap<string, string>, { timeColumn = 'timestamp' }: ColumnFlags): Point {
  const [tags, fields] = [new Map<string, string>(), new Map<string, string>()];
  for (const [key, value] of values) {
    if (key.startsWith('tags.')) tags.set(key.slice('tags.'.length), value);
    else if (key.startsWith('fields.')) fields.set(key.slice('fields.'.length), value);
  }
  return {
    measurement: values.get('name') ?? '',
    tags,
    fields,
    time: values.get(timeColumn) ?? fields.get(timeColumn),
  };
}

import { type LineReader, NO_OBJECT, NOTHING } from '../debs-line.js';
import type { ColumnFlags, Shape } from '../dialect.js';
import { isJsonFiller, jsonFields } from '../fields.js';
import type { PointReader } from './point-reader.js';

/** Set if the first object is a metric as Telegraf writes it: a name, fields, and at most tags and a timestamp. */
export function telegrafShape(lines: readonly string[]): Shape | undefined {
  const first = lines.findIndex((line) => /^[\s[]*\{/.test(line));
  if (first < 0 || !lines[first].includes('"fields"')) return undefined;
  const keys = [...(jsonFields(lines[first])?.keys() ?? [])];
  if (!keys.includes('name') || !keys.every((key) => /^(name|timestamp)$|^(fields|tags)\./.test(key))) return undefined;
  return { separator: 'json', headings: [], preamble: lines.slice(0, first).map((line) => line.trim()) };
}

/** Returns the function that reads a line with one metric. */
export function telegrafReader(
  { preamble }: Shape,
  { timeColumn = 'timestamp' }: ColumnFlags,
  read: PointReader,
): LineReader {
  return (line) => {
    if (isJsonFiller(line) || preamble.includes(line.trim())) return NOTHING;
    const values = jsonFields(line);
    if (!values) return NO_OBJECT;
    const under = (prefix: string): Map<string, string> =>
      new Map(
        [...values].flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [])),
      );
    const time = values.get(timeColumn) ?? values.get(`fields.${timeColumn}`);
    return read({ measurement: values.get('name') ?? '', tags: under('tags.'), fields: under('fields.'), time });
  };
}

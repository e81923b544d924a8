import type { Shape } from './dialect.js';

/** A line's trimmed fields, or undefined if a quote is left open. A space as separator is any run of white space. */
export function splitFields(line: string, separator: string): string[] | undefined {
  const isSpaced = separator === ' ';
  if (isSpaced && !line.includes('"')) return line.trim().split(/\s+/);
  const text = isSpaced ? line.trim() : line;
  const fields: string[] = [];
  for (let at = 0, end = 0; end >= 0; at = end + 1) {
    while (text[at] === ' ' || text[at] === '\ufeff') at++;
    let inside = '';
    while (text[at] === '"') {
      const close = text.indexOf('"', at + 1);
      if (close < 0) return undefined;
      inside += text.slice(at + 1, text[close + 1] === '"' ? close + 1 : close);
      at = close + 1;
    }
    end = text.indexOf(separator, at);
    fields.push(inside + text.slice(at, end < 0 ? text.length : end).trim());
  }
  return fields;
}

/** Python writes a missing number as a bare `NaN`, which JSON does not have. */
function parseJson(text: string): object {
  if (!text.includes('NaN')) return JSON.parse(text);
  return JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|NaN/g, (token) => (token === 'NaN' ? '"NaN"' : token)));
}

/** The values of a JSON object as text, by keys such as `ENERGY.Power`. An array's brackets and commas may surround it. */
export function jsonFields(line: string): Map<string, string> | undefined {
  const fields = new Map<string, string>();
  const add = (object: object, prefix: string, depth: number): void => {
    for (const [key, value] of Object.entries(object)) {
      if (value === null || typeof value !== 'object') fields.set(prefix + key, String(value ?? '').trim());
      else if (depth < 3) add(value, `${prefix}${key}.`, depth + 1);
    }
  };
  try {
    add(parseJson(line.slice(line.indexOf('{'), line.lastIndexOf('}') + 1)), '', 0);
    return fields;
  } catch {
    return undefined;
  }
}

/** Whether it is no row of a text of JSON objects: blank, a bracket of their array, or a comment. */
export const isJsonFiller = (line: string): boolean => /^[\s,;|"[\]]*$|^\s*(\/\/|#)/.test(line);

/** Returns the function that cuts a line: into no fields if it is no row, and undefined if it is broken. */
export function fieldCutter(
  { separator, headings, preamble }: Shape,
  onOtherKey?: (key: string, value: string) => void,
): (line: string) => string[] | undefined {
  const known = new Set(headings);
  return (line) => {
    if (/^[\s,;|"[\]]*$/.test(line) || preamble.includes(line.trim())) return [];
    if (separator !== 'json') return splitFields(line, separator);
    if (isJsonFiller(line)) return [];
    const fields = jsonFields(line);
    if (onOtherKey) for (const [key, value] of fields ?? []) if (!known.has(key)) onOtherKey(key, value);
    return fields && headings.map((key) => fields.get(key) ?? '');
  };
}

import type { Shape } from '../dialect.js';
import { jsonFields } from '../fields.js';
import { textOf } from '../text.js';

const MAX_CELLS = 512;
const JSON_TOKEN = /"((?:[^"\\]|\\.)*)"(\s*:)?|[^\s"{}[\],:]+/g;

/** A value in a row. A `bare` one is a number, `true`, `false` or `null` in JSON. */
export interface TemplateCell {
  /** What stands between it and the cell before, with its opening quote. */
  readonly before: Buffer;
  readonly bytes: Buffer;
  readonly spelling: 'plain' | 'quoted' | 'string' | 'bare';
  /** Its key in JSON, unless the tolerant parser passes it over. */
  readonly heading?: string;
  /** From 0, or -1 for a key that the shape does not have. */
  readonly column: number;
}

/** One row, cut into its values and the text around them, which the next rows will most likely repeat. */
export interface RowTemplate {
  readonly separator: string;
  readonly cells: readonly TemplateCell[];
  readonly after: Buffer;
}

type Span = Pick<TemplateCell, 'spelling' | 'heading' | 'column'> & { readonly from: number; readonly to: number };

/** Undefined for a row that is broken or spelled in a rare way. */
export function templateOf(row: Buffer, shape: Pick<Shape, 'separator' | 'headings'>): RowTemplate | undefined {
  const { separator, headings } = shape;
  // One character a byte, so that places in the text are places in the row.
  const text = row.toString('latin1');
  const spans = separator === 'json' ? jsonSpans(text, headings) : fieldSpans(text, separator);
  if (!spans?.length || spans.length > MAX_CELLS || row.includes(0)) return undefined;
  const copy = Buffer.from(row);
  const cells = spans.map(({ from, to, ...cell }, i) => ({
    ...cell,
    before: copy.subarray(spans[i - 1]?.to ?? 0, from),
    bytes: copy.subarray(from, to),
  }));
  return { separator, cells, after: copy.subarray(spans[spans.length - 1].to) };
}

/** The cell's value as the tolerant parser sees it, or undefined if it would not take this text for one value. */
export function cellValue(text: string, spelling: TemplateCell['spelling']): string | undefined {
  if (spelling === 'plain') return text.trim();
  if (spelling === 'quoted') return text;
  if (spelling === 'string' && !text.includes('\\')) return text.trim();
  if (spelling === 'bare' && !/^[\w.+-]+$/.test(text)) return undefined;
  try {
    return String(JSON.parse(spelling === 'bare' ? text : `"${text}"`) ?? '').trim();
  } catch {
    return undefined;
  }
}

/** Puts each value's number in its place, and lets the tolerant parser say under which key it finds that. */
function jsonSpans(text: string, headings: readonly string[]): Span[] | undefined {
  const spans: Omit<Span, 'column'>[] = [];
  const numbered = text.replace(JSON_TOKEN, (token, inside: string | undefined, colon: string | undefined, at) => {
    if (colon) return token;
    const quote = inside === undefined ? 0 : 1;
    return `${spans.push({ from: at + quote, to: at + token.length - quote, spelling: quote ? 'string' : 'bare' }) - 1}`;
  });
  const fields = /^[\s[,]*\{.*\}[\s,\]]*$/s.test(text) && jsonFields(textOf(Buffer.from(numbered, 'latin1')));
  if (!fields) return undefined;
  const keys = new Map([...fields].map(([key, number]) => [Number(number), key]));
  return spans.map((span, i) => {
    const heading = keys.get(i);
    return { ...span, heading, column: heading === undefined ? -1 : headings.indexOf(heading) };
  });
}

function fieldSpans(text: string, separator: string): Span[] | undefined {
  const field =
    separator === ' '
      ? /([ \t]*)()([!#-~]+)([ \t]+(?=[^ \t])|(?=[ \t]*$))/y
      : new RegExp(`( *)(?:"([^"]*)"|([^"${separator}]*))([${separator}]|$)`, 'y');
  const spans: Span[] = [];
  for (let match = field.exec(text); match && spans.length <= MAX_CELLS; match = field.exec(text)) {
    const [, spaces, quoted, plain, end] = match;
    const from = match.index + spaces.length + (plain === undefined ? 1 : 0);
    const spelling = plain === undefined ? 'quoted' : 'plain';
    spans.push({ from, to: from + (plain ?? quoted).length, spelling, column: spans.length });
    if (end === '') return spans;
  }
  return undefined;
}

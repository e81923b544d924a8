import { cellValue, type RowTemplate, templateOf } from '../bytes/row-template.js';
import { DEBS_ORDER, findColumns, KIND } from '../columns.js';
import { parseDebsLine } from '../debs-line.js';
import type { Columns, Dialect, FormatOptions, Layout } from '../dialect.js';
import { measureOf } from '../entities.js';
import { kindOfHeading } from '../heading-kind.js';
import { keyOf, roleOf } from '../headings.js';
import { sniff } from '../sniff.js';
import { isMetricBatch, linesOf, textOf } from '../text.js';
import type { FirstRow } from './framing.js';
import { traitsOf } from './traits.js';

/** In a line of CSV, these may make it look like another kind of text. */
const MISLEADING = /[\t;|{[#=\ufeff]/;
/** A row with one of these as a value may look like a header of InfluxDB's. */
const INFLUX_HEADING = /^(_time|_stop|tags)$/i;
const NAMING = new Set<string | undefined>(['plug', 'household', 'house', 'unit', 'property']);

export type CellRole = 'time' | 'load' | 'name' | 'other';

/** How messages like a given one are read, and what makes a message like it. */
export interface FormPlan {
  readonly dialect: Dialect;
  readonly head: Buffer;
  readonly template: RowTemplate;
  /** For each cell of the template. */
  readonly values: readonly string[];
  readonly roles: readonly CellRole[];
  /** Whether a message may have several rows. */
  readonly takesMany: boolean;
  /** Whether a row may hold another measure than power. */
  readonly takesWork: boolean;
  /** All that the dialect depends on, of a value in that cell. Undefined if there is no telling. */
  readonly traitsAt: (cell: number, value: string) => string | undefined;
}

/** Undefined where the dialect may depend on more than the values' traits. Throws if the row has no dialect. */
export function planForm({ head, row, isJson }: FirstRow, name: string, options: FormatOptions): FormPlan | undefined {
  const text = textOf(Buffer.concat([head, row]));
  if (isMetricBatch(text)) return undefined;
  const dialect = sniff(linesOf(text), name, options);
  const { layout } = dialect;
  const separator = isJson ? 'json' : ',';
  if ((layout?.separator ?? ',') !== separator || layout?.wide || layout?.points) return undefined;
  const headings = layout?.headings ?? [];
  const template = templateOf(row, { separator, headings });
  const values = template?.cells.flatMap(({ bytes, spelling }) => cellValue(textOf(bytes), spelling) ?? []) ?? [];
  if (values.length !== template?.cells.length) return undefined;

  const { cells } = template;
  if (cells.some(({ heading, column }) => heading !== undefined && column < 0)) return undefined;
  const columns = layout?.columns ?? debsColumns(cells.length);
  const fields = isJson ? headings.map((_, at) => values[cells.findIndex(({ column }) => column === at)]) : values;
  if (layout && !isSettled(layout, fields, options)) return undefined;
  if (!isJson && !isPlainTable(layout, textOf(head), fields.length)) return undefined;
  const isKind = (column: number): boolean => KIND.test(keyOf(headings[column] ?? ''));
  const roles = cells.map(({ column }, at): CellRole => {
    if (column === columns.time || column === columns.load) return column === columns.time ? 'time' : 'load';
    const names = Object.values(columns).includes(column) || NAMING.has(roleOf(headings[column] ?? ''));
    return names || (isKind(column) && traitsOf(values[at]) === 'text') ? 'name' : 'other';
  });
  if (!roles.includes('load') || roles.includes('time') !== (columns.time !== undefined)) return undefined;

  const kinds = cells.map(({ column }) => isKind(column));
  const traitsAt = (at: number, value: string): string | undefined => {
    if (INFLUX_HEADING.test(value) || (!isJson && MISLEADING.test(value))) return undefined;
    // With no time to tell rows by, one of them could be taken for the header.
    if (!isJson && columns.time === undefined && (value.includes(' ') || roleOf(value))) return undefined;
    const measures = kinds[at] && measureOf(value) !== undefined;
    const isBit = cells[at].column === columns.property && /^[01]$/.test(value);
    const hasFraction = roles[at] === 'name' && /[.,]\d*[1-9]|W$/.test(value);
    const traits = traitsOf(value);
    return `${traits} ${measures} ${isBit} ${hasFraction && !traits.startsWith('text')}`;
  };
  const takesMany = !layout || !findColumns({ name, headings, rows: [fields] }, options).comparesRows;
  return { dialect, head, template, values, roles, takesMany, takesWork: !layout?.entities, traitsAt };
}

function debsColumns(width: number): Columns {
  return Object.fromEntries(DEBS_ORDER.map((role, at) => [role, at + width - DEBS_ORDER.length]));
}

/** Whether other loads and other numbers in the columns that are left out would give the same layout. */
function isSettled(layout: Layout, fields: readonly string[], options: FormatOptions): boolean {
  const { columns, headings, decimal, entities } = layout;
  const { load = 0, plug, clock } = columns;
  const taken = Object.values(columns);
  if (clock !== undefined || new Set(taken).size < taken.length || decimal !== (options.decimal ?? '.')) return false;
  if (NAMING.has(roleOf(headings[load] ?? ''))) return false;
  // In Home Assistant's history, a sensor that is named as power changes the rule for all.
  if (entities === 'not-other' && keyOf(headings[plug ?? -1] ?? '') === 'entityid') return false;
  // Beside `fridge_power`, a 1 is the state of a switch, and a 2 is another plug's load.
  const hasNumber = (kind: string): boolean =>
    headings.some((heading, at) => kindOfHeading(heading) === kind && /^(number|none)/.test(traitsOf(fields[at])));
  const isNamed = roleOf(headings[plug ?? -1] ?? '') === 'plug';
  return isNamed || hasNumber('load') || !hasNumber('power') || !hasNumber('name');
}

/** Whether other values in the rows would leave the header the header, and DEBS lines what they are. */
function isPlainTable(layout: Layout | undefined, head: string, width: number): boolean {
  const header = head.trim();
  if (!layout) return (width === 6 || width === 7) && parseDebsLine(header).kind === 'nothing';
  const { headings, columns, preamble } = layout;
  if (preamble.join() !== header || (header !== '' && headings.length !== width)) return false;
  if (columns.time === undefined && new Set(headings.flatMap((heading) => roleOf(heading) ?? [])).size < 2)
    return false;
  if (width < 6 || (/\p{L}/u.test(header) && !/\d{9}/.test(header) && parseDebsLine(header).kind === 'invalid'))
    return true;
  const debs = debsColumns(width);
  return width <= 7 && DEBS_ORDER.every((role) => columns[role] === debs[role]);
}

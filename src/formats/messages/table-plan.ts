import type { RowTemplate } from '../bytes/row-template.js';
import { DEBS_ORDER, findColumns, KIND } from '../columns.js';
import { parseDebsLine } from '../debs-line.js';
import type { Columns, Dialect, FormatOptions, Layout } from '../dialect.js';
import { measureOf } from '../entities.js';
import { kindOfHeading } from '../heading-kind.js';
import { keyOf, roleOf } from '../headings.js';
import type { CellRole, RowPlan } from './form-plan.js';
import { traitsOf } from './traits.js';

/** In a line of CSV, these may make it look like another kind of text. */
const MISLEADING = /[\t;|{[#=\ufeff]/;
/** A row with one of these as a value may look like a header of InfluxDB's. */
const INFLUX_HEADING = /^(_time|_stop|tags)$/i;
const NAMING = new Set<string | undefined>(['plug', 'household', 'house', 'unit', 'property']);

/** How rows of a table like a given one are read. Undefined where the dialect may depend on more than their traits. */
export function planTable(
  { layout, leftOut = [] }: Dialect,
  template: RowTemplate,
  { head, values }: { readonly head: string; readonly values: readonly string[] },
  options: FormatOptions,
): RowPlan | undefined {
  const isJson = template.separator === 'json';
  const headings = layout?.headings ?? [];
  const { cells } = template;
  if (cells.some(({ heading, column }) => heading !== undefined && column < 0)) return undefined;
  const columns = layout?.columns ?? debsColumns(cells.length);
  const fields = isJson ? headings.map((_, at) => values[cells.findIndex(({ column }) => column === at)]) : values;
  if (layout && !isSettled(layout, fields, options)) return undefined;
  if (!isJson && !isPlainTable(layout, head, fields.length)) return undefined;
  const isKind = (column: number): boolean => KIND.test(keyOf(headings[column] ?? ''));
  const loadColumns = layout?.wide?.plugs.map(({ at }) => at) ?? [columns.load];
  const allLoadCells = loadColumns.map((wanted) => cells.findIndex(({ column }) => column === wanted));
  const hasNoValue = !layout?.wide && traitsOf(values[allLoadCells[0]] ?? '') === 'none';
  const roles = cells.map(({ column }, at): CellRole => {
    if (column === columns.time) return 'time';
    if (loadColumns.includes(column)) return hasNoValue ? 'name' : 'load';
    const names = Object.values(columns).includes(column) || NAMING.has(roleOf(headings[column] ?? ''));
    return names || (isKind(column) && traitsOf(values[at]) === 'text') ? 'name' : 'other';
  });
  if (allLoadCells.includes(-1) || roles.includes('time') !== (columns.time !== undefined)) return undefined;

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
  const takesMany =
    !layout || (!layout.wide && !findColumns({ name: '', headings, rows: [fields] }, options).comparesRows);
  const loadCells = hasNoValue ? [] : allLoadCells;
  return { roles, loadCells, notices: leftOut, takesMany, takesWork: !layout?.entities, traitsAt };
}

function debsColumns(width: number): Columns {
  return Object.fromEntries(DEBS_ORDER.map((role, at) => [role, at + width - DEBS_ORDER.length]));
}

/** Whether other loads and other numbers in the columns that are left out would give the same layout. */
function isSettled(layout: Layout, fields: readonly string[], options: FormatOptions): boolean {
  const { columns, headings, decimal, entities, wide } = layout;
  const { load = 0, plug, clock, ...others } = columns;
  const loads = wide?.plugs.map(({ at }) => at) ?? [load];
  const taken = [...loads, ...Object.values(others), plug ?? -1];
  if (clock !== undefined || new Set(taken).size < taken.length || decimal !== (options.decimal ?? '.')) return false;
  if (loads.some((at) => NAMING.has(roleOf(headings[at] ?? '')))) return false;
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

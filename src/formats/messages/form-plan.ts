import { cellValue, type RowTemplate, templateOf } from '../bytes/row-template.js';
import type { Dialect, FormatOptions } from '../dialect.js';
import { sniff } from '../sniff.js';
import { isMetricBatch, linesOf, textOf } from '../text.js';
import type { FirstRow } from './framing.js';
import { planMetric } from './metric-plan.js';
import { planTable } from './table-plan.js';

export type CellRole = 'time' | 'load' | 'name' | 'other';

/** How rows like a given one are read, and what makes a row like it. Cells count as in its template. */
export interface RowPlan {
  readonly roles: readonly CellRole[];
  /** In the order in which the tolerant parser gives their rows. There are none if the row says that it has no value. */
  readonly loadCells: readonly number[];
  /** What is said of every such message. */
  readonly notices: readonly string[];
  /** Whether a message may have several rows. */
  readonly takesMany: boolean;
  /** Whether a row may hold another measure than power. */
  readonly takesWork: boolean;
  /** All that the dialect depends on, of a value in that cell. Undefined if there is no telling. */
  readonly traitsAt: (cell: number, value: string) => string | undefined;
  /** What else a row with new names must pass. */
  readonly isAlike?: (row: string) => boolean;
}

export interface FormPlan extends RowPlan {
  readonly dialect: Dialect;
  readonly head: Buffer;
  readonly template: RowTemplate;
  readonly values: readonly string[];
}

/** Undefined if each such message must have its dialect worked out. Throws if the row has none. */
export function planForm({ head, row, isJson }: FirstRow, name: string, options: FormatOptions): FormPlan | undefined {
  const text = textOf(Buffer.concat([head, row]));
  if (isMetricBatch(text)) return undefined;
  const dialect = sniff(linesOf(text), name, options);
  const { separator = ',', headings = [], wide, points } = dialect.layout ?? {};
  if (separator !== (isJson ? 'json' : ',') || (!isJson && (wide || points))) return undefined;
  const template = templateOf(row, { separator, headings });
  const values = template?.cells.flatMap(({ bytes, spelling }) => cellValue(textOf(bytes), spelling) ?? []) ?? [];
  if (values.length !== template?.cells.length) return undefined;
  const plan = points
    ? planMetric(dialect, template, text)
    : planTable(dialect, template, { head: textOf(head), values }, options);
  return plan && { ...plan, dialect, head, template, values };
}

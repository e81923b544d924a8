import type { Layout } from '../dialect.js';
import type { LocalClock } from '../local-clock.js';
import type { ByteNumber } from './byte-number.js';
import type { ByteText } from './byte-text.js';
import type { CellTable } from './cell-table.js';
import type { KernelStep } from './pattern-kernel.js';
import { type CellUse, RowPattern, type Stops, stopsOf } from './row-pattern.js';
import { cellValue, type RowTemplate, type TemplateCell, templateOf } from './row-template.js';
import { SkippedCell } from './skipped-cell.js';
import { TimeCell } from './time-cell.js';

const BACKSLASH = 92;

export interface LinePlan {
  readonly id: number;
  readonly names: CellTable;
  readonly layout: Layout;
  readonly clock: LocalClock | undefined;
}

const loadColumnsOf = ({ wide, columns }: Layout): number[] => wide?.plugs.map(({ at }) => at) ?? [columns.load ?? 0];

/** Reads the lines of a known layout that are written like a given one. */
export class LinePattern {
  readonly row: RowPattern;
  /** The last line's, in the order in which the tolerant parser gives their rows. */
  readonly loads: readonly ByteNumber[];
  /** Undefined if the kernel can't read such lines. */
  readonly kernelSteps: readonly KernelStep[] | undefined;
  /** The byte before a load's decimals, or -1 if it can have none. */
  readonly decimalMark: number;
  readonly #cells: readonly TemplateCell[];
  readonly #nameCells: number[] = [];
  readonly #arrivalTime: number;
  #time: TimeCell | undefined;

  /** Undefined for a line that lacks a column, or that may add a plug to a wide table. */
  static of(line: Buffer, lineEnd: Buffer, plan: LinePlan): LinePattern | undefined {
    const { layout } = plan;
    const template = templateOf(line, layout);
    if (!template) return undefined;
    const { cells, separator } = template;
    const has = (wanted: number): boolean => cells.some(({ column }) => column === wanted);
    const isLong = separator !== 'json' && layout.headings.length > 0 && cells.length > layout.headings.length;
    const mayAddPlug = layout.wide && cells.some(({ heading, column }) => heading !== undefined && column < 0);
    const needed = [layout.columns.time ?? [], layout.wide ? [] : loadColumnsOf(layout)].flat();
    return needed.every(has) && !isLong && !mayAddPlug ? new LinePattern(template, lineEnd, plan) : undefined;
  }

  private constructor(template: RowTemplate, lineEnd: Buffer, { id, names, layout, clock }: LinePlan) {
    const { cells } = template;
    const loadColumns = loadColumnsOf(layout);
    const steps = cells.map((cell, at) => kernelStep(template, at, useOfCell(cell, layout)));
    const useOf = (cell: TemplateCell, stops: Stops): CellUse => {
      const at = cells.indexOf(cell);
      const { use } = steps[at];
      if (use === 'name') this.#nameCells.push(at);
      if (use === 'name' || use === 'load') return use;
      if (use !== 'time') return new SkippedCell(cell, stops);
      this.#time = new TimeCell(cell, stops, clock, layout);
      return this.#time;
    };
    this.#cells = cells;
    this.#arrivalTime = layout.arrivalTime ?? Number.NaN;
    this.row = new RowPattern(template, { id, names, decimal: layout.decimal, useOf, hasGaps: !!layout.wide });
    const columns = cells.map(({ column }) => column).filter((column) => loadColumns.includes(column));
    this.loads = loadColumns.flatMap((column) => this.row.loads[columns.indexOf(column)] ?? []);
    this.decimalMark = this.loads[0]?.mark ?? -1;
    const last: KernelStep = { before: Buffer.concat([template.after, lineEnd]), use: 'nothing', stops: [0, 0] };
    this.kernelSteps = this.#time && !layout.wide && layout.separator !== ' ' ? [...steps, last] : undefined;
  }

  /** The time whose cell starts there, or NaN. */
  timeAt(text: ByteText, from: number): number {
    return this.#time !== undefined && this.#time.read(text, from) >= 0 ? this.#time.time : Number.NaN;
  }

  /** The last line's. */
  get time(): number {
    return this.#time === undefined ? this.#arrivalTime : this.#time.time;
  }

  /** Whether each name of the last line is one value, and so leaves the other cells where the template has them. */
  hasWholeNames(text: ByteText): boolean {
    return this.#nameCells.every(
      (at) => cellValue(this.row.cellText(text, at), this.#cells[at].spelling) !== undefined,
    );
  }
}

function useOfCell({ column, spelling }: TemplateCell, layout: Layout): KernelStep['use'] {
  if (loadColumnsOf(layout).includes(column)) return 'load';
  if (column === layout.columns.time) return 'time';
  return Object.values(layout.columns).includes(column) ? 'name' : spelling === 'bare' ? 'number' : 'text';
}

function kernelStep(template: RowTemplate, at: number, use: KernelStep['use']): KernelStep {
  const { before, spelling } = template.cells[at];
  const { stop, otherStop } = stopsOf(template, at);
  // Only the slower loop checks the escapes in text that is not read.
  return { before, use, stops: [stop & 255, use === 'text' && spelling === 'string' ? BACKSLASH : otherStop & 255] };
}

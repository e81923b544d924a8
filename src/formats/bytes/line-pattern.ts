import type { Layout } from '../dialect.js';
import type { LocalClock } from '../local-clock.js';
import type { ByteNumber } from './byte-number.js';
import type { ByteText } from './byte-text.js';
import type { CellTable } from './cell-table.js';
import { type CellUse, RowPattern, type Stops } from './row-pattern.js';
import { cellValue, type RowTemplate, type TemplateCell, templateOf } from './row-template.js';
import { SkippedCell } from './skipped-cell.js';
import { TimeCell } from './time-cell.js';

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
  readonly #cells: readonly TemplateCell[];
  readonly #nameCells: number[] = [];
  readonly #arrivalTime: number;
  #time: TimeCell | undefined;

  /** Undefined for a line that lacks a column, or that may add a plug to a wide table. */
  static of(line: Buffer, plan: LinePlan): LinePattern | undefined {
    const { layout } = plan;
    const template = templateOf(line, layout);
    if (!template) return undefined;
    const { cells, separator } = template;
    const has = (wanted: number): boolean => cells.some(({ column }) => column === wanted);
    const isLong = separator !== 'json' && layout.headings.length > 0 && cells.length > layout.headings.length;
    const mayAddPlug = layout.wide && cells.some(({ heading, column }) => heading !== undefined && column < 0);
    const needed = [layout.columns.time ?? [], layout.wide ? [] : loadColumnsOf(layout)].flat();
    return needed.every(has) && !isLong && !mayAddPlug ? new LinePattern(template, plan) : undefined;
  }

  private constructor(template: RowTemplate, { id, names, layout, clock }: LinePlan) {
    const { cells } = template;
    const loadColumns = loadColumnsOf(layout);
    const useOf = (cell: TemplateCell, stops: Stops): CellUse => {
      if (loadColumns.includes(cell.column)) return 'load';
      if (cell.column === layout.columns.time) {
        this.#time = new TimeCell(cell, stops, clock, layout);
        return this.#time;
      }
      if (!Object.values(layout.columns).includes(cell.column)) return new SkippedCell(cell, stops);
      this.#nameCells.push(cells.indexOf(cell));
      return 'name';
    };
    this.#cells = cells;
    this.#arrivalTime = layout.arrivalTime ?? Number.NaN;
    this.row = new RowPattern(template, { id, names, decimal: layout.decimal, useOf, hasGaps: !!layout.wide });
    const columns = cells.map(({ column }) => column).filter((column) => loadColumns.includes(column));
    this.loads = loadColumns.flatMap((column) => this.row.loads[columns.indexOf(column)] ?? []);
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

import { isClock, isTime } from './dates.js';
import { wordsOf } from './entities.js';
import { isNumeric, isUnavailable, splitUnit } from './numbers.js';
import { best } from './shape.js';

export interface Table {
  readonly name: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** A table's first rows, and what they show of each column. Columns count from 0. */
export class TableSample implements Table {
  readonly name: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly all: readonly number[];
  readonly #values: readonly (readonly string[])[];

  constructor({ name, headings, rows }: Table) {
    this.name = name;
    this.headings = headings;
    this.rows = rows;
    const usual =
      headings.length > 0 ? headings : best(rows, ({ length }) => rows.filter((row) => row.length === length).length);
    this.all = [...usual.keys()];
    this.#values = this.all.map((at) =>
      rows.map((row) => row[at] ?? '').filter((text) => !isUnavailable(text) && !isBlankCell(text)),
    );
  }

  heading(at: number): string {
    return this.headings[at] ?? '';
  }

  /** What a message calls the column. */
  label(at: number): string {
    return this.headings[at] || `${at + 1}`;
  }

  /** Without the cells that have none. */
  values(at: number): readonly string[] {
    return this.#values[at];
  }

  /** Whether most of the column's values pass the test. */
  holds(at: number, test: (text: string) => boolean): boolean {
    return 2 * this.values(at).filter(test).length > this.values(at).length;
  }

  holding(columns: readonly number[], test: (text: string) => boolean): number[] {
    return columns.filter((at) => this.holds(at, test));
  }

  isTemporal(at: number): boolean {
    return this.holds(at, isTime) || this.holds(at, isClock);
  }

  /** Whether it has numbers that can't be ids. */
  hasFractions(at: number): boolean {
    return this.holds(at, isNumeric) && this.values(at).some((text) => /[.,]\d*[1-9]|W$/.test(text));
  }

  isEnergy(at: number): boolean {
    const isNamed = wordsOf(this.heading(at)).some((word) => /^([km]?wh|energ(y|ie|ia))$/.test(word));
    return isNamed || this.holds(at, (text) => splitUnit(text)[1]?.endsWith('Wh') ?? false);
  }

  /** How many rows equal an earlier one in all of these columns. */
  repeats(columns: readonly number[]): number {
    return this.rows.length - new Set(this.rows.map((row) => columns.map((at) => row[at]).join('\n'))).size;
  }
}

/** Grafana writes `undefined` where a series has no point. */
export const isBlankCell = (text: string): boolean => text === '' || text === 'undefined';

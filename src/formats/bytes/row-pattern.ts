import { isBeyondLimit } from '../../readings/limits.js';
import type { DecimalMark } from '../dialect.js';
import { ByteNumber } from './byte-number.js';
import { type ByteText, fourOf, Literal } from './byte-text.js';
import type { CellTable } from './cell-table.js';
import type { RowTemplate, TemplateCell } from './row-template.js';

/** A longer row is left to the tolerant parser, which knows the limit. */
export const MAX_ROW_BYTES = 16_384;
const MAX_LOAD_DIGITS = 7;
const QUOTE = 34;

/** Reads one cell of a row. */
export interface CellReader {
  /** Returns the cell's end, or -1 if it can't take the cell. */
  read(text: ByteText, from: number): number;
}

/** The two bytes, besides control characters, at which a cell ends, each as `fourOf` gives it. */
export interface Stops {
  readonly stop: number;
  readonly otherStop: number;
}

/** The cells that are `name`s say together whose row it is, and in what unit. */
export type CellUse = 'name' | 'load' | CellReader;

interface Step extends Stops {
  readonly before: Literal;
  readonly load: ByteNumber | undefined;
  readonly reader: CellReader | undefined;
}

export interface PatternPlan {
  /** Sets its rows' names apart from those of other patterns in the table. */
  readonly id: number;
  readonly names: CellTable;
  readonly decimal: DecimalMark;
  readonly useOf: (cell: TemplateCell, stops: Stops) => CellUse;
}

/** Reads the rows that differ from a template only in their values. */
export class RowPattern {
  /** The last row's loads, in the order of their cells. */
  readonly loads: readonly ByteNumber[];
  readonly #id: number;
  readonly #names: CellTable;
  readonly #steps: readonly Step[];
  readonly #after: Literal;
  /** Where each cell of the last row starts and ends. */
  readonly #spans: Int32Array;

  constructor(template: RowTemplate, { id, names, decimal, useOf }: PatternPlan) {
    this.#id = id;
    this.#names = names;
    this.#steps = template.cells.map((cell, at) => {
      const { stop, otherStop } = stopsOf(template, at);
      const use = useOf(cell, { stop, otherStop });
      const load = use === 'load' ? loadNumber(cell, template.separator, decimal) : undefined;
      return {
        before: new Literal(cell.before),
        stop,
        otherStop,
        load,
        reader: typeof use === 'string' ? undefined : use,
      };
    });
    this.loads = this.#steps.flatMap(({ load }) => load ?? []);
    this.#after = new Literal(template.after);
    this.#spans = new Int32Array(2 * template.cells.length);
  }

  /** Returns the row's end, and leaves its names as the table's key. Returns -1 if the row is not like the template. */
  match(text: ByteText, from: number): number {
    const { view, bytes } = text;
    const steps = this.#steps;
    const spans = this.#spans;
    let at = from;
    this.#names.startKey(this.#id);
    for (let i = 0; i < steps.length; i++) {
      const step = steps[i];
      if (!step.before.isAt(view, at)) return -1;
      at += step.before.length;
      spans[2 * i] = at;
      if (step.reader !== undefined) at = step.reader.read(text, at);
      else if (step.load !== undefined) at = step.load.read(bytes, at);
      else at = this.#names.addCell(view, at, step.stop, step.otherStop);
      if (at < 0) return -1;
      spans[2 * i + 1] = at;
    }
    return at - from <= MAX_ROW_BYTES && this.#after.isAt(view, at) ? at + this.#after.length : -1;
  }

  /** The text of one of the last row's cells. */
  cellText(text: ByteText, cell: number): string {
    return text.slice(this.#spans[2 * cell], this.#spans[2 * cell + 1]);
  }
}

/** The load that was read last, in a unit that so many `places` make milliwatts of. NaN beyond the limit. */
export function milliwattsOf(load: ByteNumber, bytes: Buffer, places: number): number {
  const milliwatts = load.scaled(bytes, places);
  return load.point - load.from > MAX_LOAD_DIGITS || isBeyondLimit(milliwatts) ? Number.NaN : milliwatts;
}

function loadNumber({ spelling }: TemplateCell, separator: string, decimal: DecimalMark): ByteNumber {
  const endsAtComma = spelling === 'bare' || (spelling === 'plain' && separator === ',');
  return new ByteNumber(decimal === ',' && endsAtComma ? '' : decimal, spelling === 'bare');
}

function stopsOf({ cells, after, separator }: RowTemplate, at: number): Stops {
  const { spelling } = cells[at];
  const next = (cells[at + 1]?.before ?? after)[0];
  const stop = spelling === 'plain' ? separator.charCodeAt(0) : next;
  return { stop: fourOf(stop), otherStop: fourOf(QUOTE) };
}

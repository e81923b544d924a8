import { type ByteText, Literal } from '../bytes/byte-text.js';
import { ByteTime } from '../bytes/byte-time.js';
import type { CellTable } from '../bytes/cell-table.js';
import { type CellUse, milliwattsOf, RowPattern, type Stops } from '../bytes/row-pattern.js';
import { cellValue, type TemplateCell } from '../bytes/row-template.js';
import { TimeCell } from '../bytes/time-cell.js';
import type { Line, LineReader } from '../debs-line.js';
import { lineReader } from '../line-reader.js';
import type { LocalClock } from '../local-clock.js';
import { clockOf } from '../time-reader.js';
import type { FormPlan } from './form-plan.js';
import { AlikeCell, isPlainNumber, traitsOf } from './traits.js';

/** What all forms of one parser share. */
export interface FormMemory {
  readonly names: CellTable;
  readonly verdicts: CellTable;
  /** A number that no form or cell has yet. */
  newId(): number;
}

/** A way of writing a row, such that every message of such rows has one dialect. */
export class Form {
  readonly plan: FormPlan;
  /** The lines above the rows. */
  readonly head: Literal;
  readonly notices: ReadonlyMap<string, string> | undefined;
  readonly isJson: boolean;
  readonly isOneLine: boolean;
  readonly #pattern: RowPattern;
  readonly #clock: LocalClock | undefined;
  readonly #read: LineReader;
  /** For each cell that is a name, its place and whether a value may stand there. */
  readonly #names: [at: number, isAlike: (value: string) => boolean][] = [];
  #time: TimeCell | undefined;

  constructor(plan: FormPlan, memory: FormMemory) {
    this.plan = plan;
    this.head = new Literal(plan.head);
    const { leftOut = [] } = plan.dialect;
    this.notices = leftOut.length > 0 ? new Map(leftOut.map((note) => [note, note])) : undefined;
    const { separator, cells, after } = plan.template;
    this.isJson = separator === 'json';
    this.isOneLine = !/[\r\n]/.test([...cells.map(({ before }) => before), after].join());
    this.#clock = clockOf(plan.dialect.layout);
    this.#read = lineReader(plan.dialect, this.#clock, () => {});
    this.#pattern = new RowPattern(plan.template, {
      id: memory.newId(),
      names: memory.names,
      decimal: plan.dialect.layout?.decimal ?? '.',
      useOf: (cell, stops) => this.#useOf(cell, stops, memory),
    });
  }

  /** Returns the row's end, and leaves its names as the table's key. Returns -1 if the row has another form. */
  match(text: ByteText, from: number): number {
    const end = this.#pattern.match(text, from);
    return end >= 0 && isPlainNumber(this.#pattern.loads[0]) ? end : -1;
  }

  /** The last row's time, or `otherwise` if the form has none. */
  time(otherwise: number): number {
    return this.#time === undefined ? otherwise : this.#time.time;
  }

  /** The last row's load, or NaN. */
  milliwatts(text: ByteText, places: number): number {
    return milliwattsOf(this.#pattern.loads[0], text.bytes, places);
  }

  /** What the tolerant parser makes of the last row. Undefined if its names may give the message another dialect. */
  readNames(text: ByteText, from: number, to: number): Line | undefined {
    for (const [at, isAlike] of this.#names) {
      const value = cellValue(this.#pattern.cellText(text, at), this.plan.template.cells[at].spelling);
      if (value === undefined || !isAlike(value)) return undefined;
    }
    const read = this.#read(text.slice(from, to));
    const line = 'kind' in read ? read : read.length === 1 ? read[0] : undefined;
    return line?.kind === 'work' && !this.plan.takesWork ? undefined : line;
  }

  #useOf(cell: TemplateCell, stops: Stops, memory: FormMemory): CellUse {
    const { template, values, roles, traitsAt } = this.plan;
    const at = template.cells.indexOf(cell);
    if (roles[at] === 'load') return 'load';
    if (roles[at] === 'time') {
      const sample = new ByteTime(false);
      sample.read(cell.bytes, 0);
      this.#time = new TimeCell(cell, this.#clock, sample.kind);
      return this.#time;
    }
    const traits = traitsAt(at, values[at]);
    const isAlike = (value: string): boolean => traits !== undefined && traitsAt(at, value) === traits;
    if (roles[at] === 'other')
      return new AlikeCell(cell, stops, traitsOf(values[at]), isAlike, {
        id: memory.newId(),
        verdicts: memory.verdicts,
      });
    this.#names.push([at, isAlike]);
    return 'name';
  }
}

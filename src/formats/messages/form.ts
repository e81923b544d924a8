import { UNAVAILABLE } from '../../readings/marks.js';
import type { ByteNumber } from '../bytes/byte-number.js';
import { type ByteText, Literal } from '../bytes/byte-text.js';
import { ByteTime } from '../bytes/byte-time.js';
import type { CellTable } from '../bytes/cell-table.js';
import { type CellUse, milliwattsOf, RowPattern, type Stops } from '../bytes/row-pattern.js';
import { cellValue, type TemplateCell } from '../bytes/row-template.js';
import { SkippedCell } from '../bytes/skipped-cell.js';
import { TimeCell } from '../bytes/time-cell.js';
import type { Line, LineReader, Notify } from '../debs-line.js';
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
  /** The last row's, in the order of the plan's. */
  readonly loads: readonly ByteNumber[];
  readonly #pattern: RowPattern;
  readonly #clock: LocalClock | undefined;
  readonly #read: LineReader;
  /** For each cell that is a name, its place and whether a value may stand there. */
  readonly #names: [at: number, isAlike: (value: string) => boolean][] = [];
  #time: TimeCell | undefined;

  constructor(plan: FormPlan, memory: FormMemory, notify: Notify) {
    this.plan = plan;
    this.head = new Literal(plan.head);
    this.notices = plan.notices.length > 0 ? new Map(plan.notices.map((note) => [note, note])) : undefined;
    const { separator, cells, after } = plan.template;
    this.isJson = separator === 'json';
    this.isOneLine = !/[\r\n]/.test([...cells.map(({ before }) => before), after].join());
    this.#clock = clockOf(plan.dialect.layout);
    this.#read = lineReader(plan.dialect, this.#clock, notify);
    this.#pattern = new RowPattern(plan.template, {
      id: memory.newId(),
      names: memory.names,
      decimal: plan.dialect.layout?.decimal ?? '.',
      useOf: (cell, stops) => this.#useOf(cell, stops, memory),
    });
    const inTemplate = plan.loadCells.toSorted((a, b) => a - b);
    this.loads = plan.loadCells.map((cell) => this.#pattern.loads[inTemplate.indexOf(cell)]);
  }

  /** Returns the row's end, and leaves its names as the table's key. Returns -1 if the row has another form. */
  match(text: ByteText, from: number): number {
    const end = this.#pattern.match(text, from);
    const { loads } = this;
    for (let i = 0; i < loads.length && end >= 0; i++) if (!isPlainNumber(loads[i])) return -1;
    return end;
  }

  /** The last row's time, or `otherwise` if the form has none. */
  time(otherwise: number): number {
    return this.#time === undefined ? otherwise : this.#time.time;
  }

  /** One of the last row's loads, or NaN. */
  milliwatts(text: ByteText, load: number, places: number): number {
    return this.loads.length === 0 ? UNAVAILABLE : milliwattsOf(this.loads[load], text.bytes, places);
  }

  /** What the tolerant parser makes of the last row. Undefined if its names may give the message another dialect. */
  readNames(text: ByteText, from: number, to: number): readonly Line[] | undefined {
    for (const [at, isAlike] of this.#names) {
      const value = cellValue(this.#pattern.cellText(text, at), this.plan.template.cells[at].spelling);
      if (value === undefined || !isAlike(value)) return undefined;
    }
    const row = text.slice(from, to);
    if (this.plan.isAlike?.(row) === false) return undefined;
    const lines = [this.#read(row)].flat();
    const isTaken = this.plan.takesWork || lines.every(({ kind }) => kind !== 'work');
    return isTaken && lines.length === Math.max(1, this.loads.length) ? lines : undefined;
  }

  #useOf(cell: TemplateCell, stops: Stops, memory: FormMemory): CellUse {
    const { template, values, roles, traitsAt } = this.plan;
    const at = template.cells.indexOf(cell);
    if (roles[at] === 'load') return 'load';
    if (roles[at] === 'time') {
      const sample = new ByteTime(false);
      sample.read(cell.bytes, 0);
      this.#time = new TimeCell(cell, stops, this.#clock, sample.kind);
      return this.#time;
    }
    const traits = traitsAt(at, values[at]);
    const isAlike = (value: string): boolean => traits !== undefined && traitsAt(at, value) === traits;
    if (roles[at] === 'other' && this.plan.dialect.layout?.points) return new SkippedCell(cell, stops);
    if (roles[at] === 'other')
      return new AlikeCell(cell, stops, traitsOf(values[at]), isAlike, {
        id: memory.newId(),
        verdicts: memory.verdicts,
      });
    this.#names.push([at, isAlike]);
    return 'name';
  }
}

import { InputError } from '../../readings/errors.js';
import type { PlugRegistry } from '../../readings/plug-registry.js';
import { allocateRows, joinRows, NO_ROWS, type Rows } from '../../readings/rows.js';
import { ByteText } from '../bytes/byte-text.js';
import { CellTable, UNKNOWN } from '../bytes/cell-table.js';
import {
  isPaddedTarget,
  KnownPlugs,
  keyOfTarget,
  NO_TARGET,
  placesOfTarget,
  targetOf,
  WORK_TARGET,
} from '../bytes/known-plugs.js';
import { MAX_ROW_BYTES } from '../bytes/row-pattern.js';
import type { PlugRow } from '../debs-line.js';
import type { FormatOptions } from '../dialect.js';
import type { Parsed } from '../parser.js';
import { ZEROS, zerosNotice } from '../row-checks.js';
import { Form, type FormMemory } from './form.js';
import { planForm } from './form-plan.js';
import { END, Framing } from './framing.js';

const MAX_FORMS = 64;
/** So many tries to learn a form may come in a row. After them, one message in `MESSAGES_A_TRY` gets one. */
const TRIES = 2 * MAX_FORMS;
const MESSAGES_A_TRY = 16;

/** A row whose plug gets its index only once all of the message is known to have the form. */
interface Waiting {
  readonly at: number;
  readonly from: number;
  readonly line: PlugRow;
}

/** Reads from bytes the messages whose rows all have one form that it has met before. It refuses any other whole. */
export class KnownForms {
  readonly #registry: PlugRegistry;
  readonly #format: FormatOptions;
  readonly #plugs: KnownPlugs;
  readonly #memory: FormMemory;
  readonly #text = new ByteText();
  readonly #framing = new Framing(this.#text);
  /** One that is used moves a place to the front. */
  readonly #forms: Form[] = [];
  #rows = allocateRows(16);
  #tries = TRIES;
  /** What the messages were called from which the forms come. It is the plug of rows that name none. */
  #name = '';

  constructor(registry: PlugRegistry, format: FormatOptions) {
    this.#registry = registry;
    this.#format = format;
    this.#plugs = new KnownPlugs(registry);
    let ids = 0;
    this.#memory = { names: this.#plugs.names, verdicts: new CellTable(), newId: () => ids++ };
  }

  /** See `MessageParser.readOne`. */
  readOne(body: Buffer, timestamp: number, name: string, into: Rows, at: number): boolean {
    if (body.length > MAX_ROW_BYTES || name !== this.#name) return false;
    this.#load(body);
    const text = this.#text;
    const framing = this.#framing;
    for (let i = 0; i < this.#forms.length; i++) {
      const form = this.#forms[i];
      const from = framing.first(form);
      const end = from < 0 ? from : form.match(text, from);
      if (end < 0) continue;
      if (framing.next(form, end, true) !== END) return false;
      const target = this.#plugs.names.get();
      if (target === WORK_TARGET) return false;
      const milliwatts = target < 0 ? Number.NaN : form.milliwatts(text, placesOfTarget(target));
      if (Number.isNaN(milliwatts)) continue;
      into.times[at] = form.time(timestamp);
      into.keys[at] = keyOfTarget(target);
      into.values[at] = milliwatts;
      this.#registry.limit.countRows(1);
      this.#promote(i);
      return true;
    }
    return false;
  }

  /** What the tolerant parser would give. If it is undefined, the registry is as it was. */
  read(body: Buffer, timestamp: number, name: string): Parsed | undefined {
    if (name !== this.#name) this.#forms.length = 0;
    this.#name = name;
    this.#load(body);
    for (let i = 0; i < this.#forms.length; i++) {
      const form = this.#forms[i];
      const parsed = this.#readAs(form, timestamp);
      if (!parsed) continue;
      this.#promote(i);
      return parsed;
    }
    const form = this.#newForm();
    const parsed = form && this.#readAs(form, timestamp);
    if (!parsed) return undefined;
    this.#forms[Math.min(this.#forms.length, MAX_FORMS - 1)] = form;
    return parsed;
  }

  #load(body: Buffer): void {
    this.#plugs.refresh();
    this.#text.load(body);
    this.#framing.start();
  }

  #promote(place: number): void {
    if (place === 0) return;
    const forms = this.#forms;
    const form = forms[place];
    forms[place] = forms[place - 1];
    forms[place - 1] = form;
  }

  #newForm(): Form | undefined {
    this.#tries = Math.min(TRIES, this.#tries + 1 / MESSAGES_A_TRY);
    if (this.#tries < 1) return undefined;
    this.#tries--;
    try {
      const row = this.#framing.firstRow();
      const plan = row && planForm(row, this.#name, this.#format);
      return plan && new Form(plan, this.#memory);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  #readAs(form: Form, timestamp: number): Parsed | undefined {
    const text = this.#text;
    const framing = this.#framing;
    const { names } = this.#plugs;
    const waiting: Waiting[] = [];
    let size = 0;
    let work = 0;
    let padded: string | undefined;
    for (let from = framing.first(form), end = 0; from !== END; from = framing.next(form, end, size + work === 1)) {
      end = from < 0 || (size + work > 0 && !form.plan.takesMany) ? -1 : form.match(text, from);
      if (end < 0) return undefined;
      let target = names.get();
      if (target === UNKNOWN || (target >= 0 && isPaddedTarget(target) && padded === undefined)) {
        const line = form.readNames(text, from, end);
        if (line?.kind === 'load') {
          waiting.push({ at: size, from, line });
          padded ??= line.padded;
          target = targetOf(0, line);
        } else if (!line || line.kind === 'work') {
          target = line ? WORK_TARGET : NO_TARGET;
          names.set(target);
        } else return undefined;
      }
      if (target === NO_TARGET) return undefined;
      if (target === WORK_TARGET) work++;
      else if (!this.#put(size++, form.time(timestamp), target, form)) return undefined;
    }
    this.#intern(form, waiting);
    this.#registry.limit.countRows(size);
    return {
      rows: copyRows(this.#rows, size),
      lines: framing.lines(form, size + work),
      skipped: { work, invalid: 0, unavailable: 0 },
      problems: [],
      overlongLine: undefined,
      notices: padded === undefined ? form.notices : new Map(form.notices).set(ZEROS, zerosNotice(padded)),
    };
  }

  #put(at: number, time: number, target: number, form: Form): boolean {
    if (at === this.#rows.keys.length) this.#rows = joinRows([this.#rows, this.#rows]);
    const milliwatts = form.milliwatts(this.#text, placesOfTarget(target));
    this.#rows.times[at] = time;
    this.#rows.keys[at] = keyOfTarget(target);
    this.#rows.values[at] = milliwatts;
    return !Number.isNaN(milliwatts);
  }

  #intern(form: Form, waiting: readonly Waiting[]): void {
    for (const { at, from, line } of waiting) {
      const key = this.#registry.intern(line.reading);
      this.#rows.keys[at] = key;
      form.match(this.#text, from);
      this.#plugs.names.set(targetOf(key, line));
    }
  }
}

function copyRows({ times, keys, values }: Rows, size: number): Rows {
  if (size === 0) return NO_ROWS;
  const rows = allocateRows(size);
  for (let i = 0; i < size; i++) {
    rows.times[i] = times[i];
    rows.keys[i] = keys[i];
    rows.values[i] = values[i];
  }
  return rows;
}

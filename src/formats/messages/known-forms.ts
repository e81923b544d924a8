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
import { RecentlyUsed } from '../bytes/recently-used.js';
import { MAX_ROW_BYTES } from '../bytes/row-pattern.js';
import type { Line, PlugRow } from '../debs-line.js';
import type { FormatOptions } from '../dialect.js';
import type { Parsed } from '../parser.js';
import { ZEROS, zerosNotice } from '../row-checks.js';
import { Form, type FormMemory } from './form.js';
import { type FormPlan, planForm } from './form-plan.js';
import { END, Framing } from './framing.js';

const MAX_FORMS = 64;

/** A row whose plug gets its index only once all of the message is known to have the form. */
interface Waiting {
  readonly at: number;
  /** Where its line starts, and which of the loads in that it is. */
  readonly from: number;
  readonly load: number;
  readonly line: PlugRow;
}

/** What a message has given so far. */
interface Draft {
  size: number;
  work: number;
  readonly waiting: Waiting[];
  /** The first name that has lost leading zeros. */
  padded?: string;
}

/** Reads from bytes the messages whose rows all have one form that it has met before. It refuses any other whole. */
export class KnownForms {
  readonly #registry: PlugRegistry;
  readonly #format: FormatOptions;
  readonly #plugs: KnownPlugs;
  readonly #memory: FormMemory;
  readonly #text = new ByteText();
  readonly #framing = new Framing(this.#text);
  readonly #forms = new RecentlyUsed<Form>(MAX_FORMS);
  /** What the tolerant parser has said of new names. It waits for a message that is read here. */
  readonly #unsaid = new Map<string, string>();
  #rows = allocateRows(16);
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
    for (let i = 0; i < this.#forms.items.length; i++) {
      const form = this.#forms.items[i];
      const from = framing.first(form);
      const end = from < 0 ? from : form.match(text, from);
      if (end < 0) continue;
      if (form.loads.length !== 1 || framing.next(form, end, true) !== END) return false;
      const target = this.#plugs.names.get();
      if (target === WORK_TARGET) return false;
      const milliwatts = target < 0 ? Number.NaN : form.milliwatts(text, 0, placesOfTarget(target));
      if (Number.isNaN(milliwatts)) continue;
      into.times[at] = form.time(timestamp);
      into.keys[at] = keyOfTarget(target);
      into.values[at] = milliwatts;
      this.#registry.limit.countRows(1);
      this.#forms.use(i);
      return true;
    }
    return false;
  }

  /** What the tolerant parser would give. If it is undefined, the registry is as it was. */
  read(body: Buffer, timestamp: number, name: string): Parsed | undefined {
    if (name !== this.#name) this.#forms.items.length = 0;
    this.#name = name;
    this.#load(body);
    for (let i = 0; i < this.#forms.items.length; i++) {
      const form = this.#forms.items[i];
      const parsed = this.#readAs(form, timestamp);
      if (!parsed) continue;
      this.#forms.use(i);
      return parsed;
    }
    const form = this.#newForm();
    const parsed = form && this.#readAs(form, timestamp);
    if (!parsed) return undefined;
    this.#forms.add(form);
    return parsed;
  }

  #load(body: Buffer): void {
    this.#plugs.refresh();
    this.#text.load(body);
    this.#framing.start();
  }

  #newForm(): Form | undefined {
    if (!this.#forms.mayTry()) return undefined;
    try {
      const row = this.#framing.firstRow();
      const plan = row && planForm(row, this.#name, this.#format);
      return plan && new Form(plan, this.#memory, (topic, notice) => this.#notify(plan, topic, notice));
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  #readAs(form: Form, timestamp: number): Parsed | undefined {
    const framing = this.#framing;
    const draft: Draft = { size: 0, work: 0, waiting: [], padded: undefined };
    let lines = 0;
    for (let from = framing.first(form), end = 0; from !== END; from = framing.next(form, end, ++lines === 1)) {
      end = from < 0 || (lines > 0 && !form.plan.takesMany) ? -1 : form.match(this.#text, from);
      if (end < 0 || !this.#takeLine(form, draft, from, end, form.time(timestamp))) return undefined;
    }
    this.#intern(form, draft.waiting);
    this.#registry.limit.countRows(draft.size);
    return {
      rows: copyRows(this.#rows, draft.size),
      lines: framing.lines(form, lines),
      skipped: { work: draft.work, invalid: 0, unavailable: 0 },
      problems: [],
      overlongLine: undefined,
      notices: this.#noticesOf(form, draft),
    };
  }

  #takeLine(form: Form, draft: Draft, from: number, end: number, time: number): boolean {
    const { names } = this.#plugs;
    let read: readonly Line[] | undefined;
    for (let load = 0; load < form.loads.length || load === 0; load++) {
      names.varyKey(load);
      let target = names.get();
      if (target === UNKNOWN || (target >= 0 && isPaddedTarget(target) && draft.padded === undefined)) {
        read ??= form.readNames(this.#text, from, end);
        const line = read?.[load];
        if (line?.kind === 'load' || line?.kind === 'unavailable') {
          draft.waiting.push({ at: draft.size, from, load, line });
          draft.padded ??= line.padded;
          target = targetOf(0, line);
        } else if (!line || line.kind === 'work') {
          target = line ? WORK_TARGET : NO_TARGET;
          names.set(target);
        } else return false;
      }
      if (target === WORK_TARGET) draft.work++;
      else if (target === NO_TARGET || !this.#put(draft.size++, time, target, form, load)) return false;
    }
    return true;
  }

  #put(at: number, time: number, target: number, form: Form, load: number): boolean {
    if (at === this.#rows.keys.length) this.#rows = joinRows([this.#rows, this.#rows]);
    const milliwatts = form.milliwatts(this.#text, load, placesOfTarget(target));
    this.#rows.times[at] = time;
    this.#rows.keys[at] = keyOfTarget(target);
    this.#rows.values[at] = milliwatts;
    return !Number.isNaN(milliwatts);
  }

  #intern(form: Form, waiting: readonly Waiting[]): void {
    const { names } = this.#plugs;
    for (const { at, from, load, line } of waiting) {
      const key = this.#registry.intern(line.reading);
      this.#rows.keys[at] = key;
      form.match(this.#text, from);
      names.varyKey(load);
      names.set(targetOf(key, line));
    }
  }

  #notify({ notices }: FormPlan, topic: string, notice: string): void {
    if (!notices.includes(topic)) this.#unsaid.set(topic, notice);
  }

  #noticesOf({ notices }: Form, { padded }: Draft): ReadonlyMap<string, string> | undefined {
    if (padded !== undefined) this.#unsaid.set(ZEROS, zerosNotice(padded));
    if (this.#unsaid.size === 0) return notices;
    const all = new Map([...(notices ?? []), ...this.#unsaid]);
    this.#unsaid.clear();
    return all;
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

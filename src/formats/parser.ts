import { MAX_LINE_BYTES } from '../readings/limits.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import { MAX_NOTICES, NAMED_PROBLEMS, type Problem, type RowsRead } from '../readings/row-counters.js';
import { canScan, LayoutScan } from './bytes/layout-scan.js';
import { isCutOff } from './cut-off.js';
import type { Line, LineReader, PlugRow, Reading } from './debs-line.js';
import { DEBS, type Dialect } from './dialect.js';
import { FastScan } from './fast-scan.js';
import { lineReader } from './line-reader.js';
import type { LocalClock } from './local-clock.js';
import { ZEROS, zerosNotice } from './row-checks.js';
import { textOf } from './text.js';
import { clockOf } from './time-reader.js';

const KEPT_KEYS = 10_000;
/** While no text is this long, it is not worth learning how lines are written. */
const LEAST_SCANNED_BYTES = 1024;

export interface Parsed extends RowsRead {
  /** All lines, blank ones too. */
  readonly lines: number;
  /** The first line that is longer than the limit. It also counts as invalid. */
  readonly overlongLine: number | undefined;
}

export interface ParserOptions {
  /** Without it, a plug that has no value is only counted, and the other marks are passed over. */
  readonly keepMarks?: boolean;
  /** Makes room for the rows of each call. */
  readonly allocate?: (size: number) => Parsed['rows'];
}

/** Turns lines into columns. A line that the fast loops can't take goes to the tolerant parser. */
export class Parser {
  readonly #registry: PlugRegistry;
  #fast: FastScan;
  /** For a layout that is not DEBS. */
  readonly #layoutScan: LayoutScan | undefined;
  /** The registry's, when the indexes here were learned. */
  #version: number;
  readonly #lastKeys = new Map<string, number>();
  readonly #dialect: Dialect;
  readonly #clock: LocalClock | undefined;
  readonly #read: LineReader;
  #hasLongTexts = false;
  #notices: Map<string, string> | undefined;
  readonly #scans: boolean;
  readonly #keepsMarks: boolean;
  readonly #allocate: ParserOptions['allocate'];

  constructor(registry: PlugRegistry, dialect: Dialect = DEBS, { keepMarks = false, allocate }: ParserOptions = {}) {
    this.#dialect = dialect;
    this.#clock = clockOf(dialect.layout);
    this.#read = lineReader(dialect, this.#clock, (topic, notice) => this.#notify(topic, notice));
    this.#scans = dialect.layout?.isPlain ?? true;
    this.#fast = new FastScan(this.#scans);
    const { layout } = dialect;
    this.#layoutScan = layout && canScan(layout) ? new LayoutScan(registry, layout, this.#clock) : undefined;
    this.#keepsMarks = keepMarks;
    this.#allocate = allocate;
    this.#registry = registry;
    this.#version = registry.version;
  }

  /** For each row of the last call, the span of its line, or -1 if that is not a plain DEBS line. */
  lineSpans(): Int32Array {
    return this.#fast.lineSpans();
  }

  /** Keeps the lines so far from deciding which of a repeated hour's two times a later line means. */
  forgetTimes(): void {
    this.#clock?.forgetTrails();
  }

  /** `bytes` holds whole lines, each with its line feed. `isUnended` says that the last one was given its own. */
  parse(bytes: Buffer, isUnended: boolean = false): Parsed {
    if (this.#version !== this.#registry.version) this.#forgetKeys();
    const fast = this.#fast;
    if (bytes.length >= LEAST_SCANNED_BYTES) this.#hasLongTexts = true;
    const scan = this.#hasLongTexts ? this.#layoutScan : undefined;
    const problems: Problem[] = [];
    const skipped = { work: 0, invalid: 0, unavailable: 0 };
    let overlongLine: number | undefined;
    let slowLines = 0;
    let slowRows = 0;
    const lines = (): number => fast.size - slowRows + fast.work + slowLines + (scan ? scan.lines - scan.rows : 0);
    const take = (line: Line): void => {
      if (line.kind === 'load' || ('reading' in line && this.#keepsMarks)) {
        this.#append(line);
        slowRows++;
      } else if (line.kind !== 'nothing' && line.kind !== 'hold-mark') {
        skipped[line.kind]++;
        if (line.kind === 'invalid' && problems.length < NAMED_PROBLEMS && problems.at(-1)?.line !== lines())
          problems.push({ line: lines(), cause: line.cause });
      }
    };
    const doubtedFrom = isUnended ? bytes.subarray(0, -1).lastIndexOf(10) + 1 : bytes.length;
    const next = (from: number): number => {
      if (from >= doubtedFrom) return from;
      return this.#scans ? fast.scan(from, doubtedFrom) : (scan?.scan(from, doubtedFrom, fast) ?? from);
    };
    if (scan) scan.load(bytes, fast);
    else fast.load(bytes);
    this.#notices = undefined;
    for (let at = next(0), end = 0; at < bytes.length; at = next(end + 1)) {
      end = bytes.indexOf(10, at);
      slowLines++;
      const overlong = end - at > MAX_LINE_BYTES;
      if (overlong) overlongLine ??= lines();
      let read = overlong ? OVERLONG : this.#read(lineAt(bytes, at, end));
      if (at === doubtedFrom) read = this.#unlessCutOff([read].flat(), lineAt(bytes, at, end));
      const first = fast.size;
      if ('kind' in read) take(read);
      else for (const line of read) take(line);
      scan?.learn(at, end, 'kind' in read ? [read] : read, fast.columns.keys, first);
    }
    const count = lines();
    skipped.work += fast.work + (scan?.work ?? 0);
    this.#registry.limit.countRows(fast.size);
    return { rows: fast.rows(this.#allocate), lines: count, skipped, problems, overlongLine, notices: this.#notices };
  }

  #notify(topic: string, notice: string): void {
    this.#notices ??= new Map();
    if (!this.#notices.has(topic) && this.#notices.size < MAX_NOTICES) this.#notices.set(topic, notice);
  }

  #append({ reading, unit = 'W', padded }: PlugRow): void {
    if (unit !== 'W') this.#fast.distrust();
    this.#fast.append(reading.time, this.#keyOf(reading), reading.milliwatts);
    if (padded === undefined || this.#notices?.has(ZEROS)) return;
    this.#notify(ZEROS, zerosNotice(padded));
  }

  #forgetKeys(): void {
    this.#version = this.#registry.version;
    this.#fast = new FastScan(this.#scans);
    this.#lastKeys.clear();
  }

  /** Spares the registry's long key where a plug's name alone tells it from the others, as it mostly does. */
  #keyOf(name: Reading): number {
    const { plugs } = this.#registry;
    const last = this.#lastKeys.get(name.plug);
    if (last !== undefined && plugs[last].house === name.house && plugs[last].household === name.household) return last;
    const key = this.#registry.intern(name);
    if (this.#lastKeys.size < KEPT_KEYS) this.#lastKeys.set(plugs[key].plug, key);
    return key;
  }

  #unlessCutOff(rows: readonly Line[], text: string): readonly Line[] {
    const last = rows.at(-1);
    const isCut = last?.kind === 'load' && isCutOff(text, last.reading, this.#dialect, this.#registry.plugs);
    return isCut ? rows.with(-1, CUT_OFF) : rows;
  }
}

function lineAt(bytes: Buffer, from: number, to: number): string {
  const text = bytes.toString('utf8', from, to);
  return text.includes('\ufffd') ? textOf(bytes.subarray(from, to)) : text;
}

const OVERLONG: Line = { kind: 'invalid', cause: `it is longer than ${MAX_LINE_BYTES} bytes` };
const CUT_OFF: Line = { kind: 'invalid', cause: 'its last field looks cut off; if it is whole, end the line' };

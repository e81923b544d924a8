import type { PlugRegistry } from '../../readings/plug-registry.js';
import type { Line } from '../debs-line.js';
import type { Layout } from '../dialect.js';
import type { FastScan } from '../fast-scan.js';
import { splitFields } from '../fields.js';
import type { LocalClock } from '../local-clock.js';
import { ByteText } from './byte-text.js';
import { KnownPlugs, keyOfTarget, placesOfTarget, targetOf, WORK_TARGET } from './known-plugs.js';
import { LinePattern } from './line-pattern.js';
import { PatternKernel } from './pattern-kernel.js';
import { RecentlyUsed } from './recently-used.js';
import { MAX_ROW_BYTES, milliwattsOf } from './row-pattern.js';

const MAX_PATTERNS = 16;
/** The kernel's memory is too costly for each of many small files. */
const LEAST_KERNEL_BYTES = 1 << 19;

/** Whether each line of the layout can be read by itself, and from its own cells. */
export function canScan({ points, mayChangeHeader, isPlain, columns, preamble, separator, wide }: Layout): boolean {
  const roles = [
    ...Object.values(columns),
    ...(wide?.plugs.map(({ at }) => at).filter((at) => at !== columns.load) ?? []),
  ];
  if (points || mayChangeHeader || isPlain || columns.clock !== undefined || new Set(roles).size < roles.length)
    return false;
  // A line above the header is no row, wherever it comes again and however much it looks like one.
  const telling = columns.time ?? columns.load ?? 0;
  return !preamble.some((line) =>
    /\d/.test(separator === 'json' ? line : (splitFields(line, separator)?.[telling] ?? '')),
  );
}

/**
 * Reads the lines of any layout from bytes. It learns from the tolerant parser how lines are written and what their
 * names stand for, and leaves every line to it that is not like those.
 */
export class LayoutScan {
  /** What it has taken of the present text. */
  lines = 0;
  rows = 0;
  work = 0;
  readonly #layout: Layout;
  readonly #clock: LocalClock | undefined;
  readonly #plugs: KnownPlugs;
  readonly #text = new ByteText();
  readonly #patterns = new RecentlyUsed<LinePattern>(MAX_PATTERNS);
  #kernel: PatternKernel | undefined;
  #ids = 0;
  /** Where the line after the last that matched starts. */
  #next = 0;

  constructor(registry: PlugRegistry, layout: Layout, clock: LocalClock | undefined) {
    this.#layout = layout;
    this.#clock = clock;
    this.#plugs = new KnownPlugs(registry);
  }

  /** Starts itself and `into` on new text: whole lines, each with its line feed. */
  load(bytes: Buffer, into: FastScan): void {
    const isStale = this.#plugs.refresh();
    if (bytes.length >= LEAST_KERNEL_BYTES && !this.#layout.wide) this.#kernel ??= new PatternKernel(this.#text);
    const kernel = this.#kernel;
    if (kernel) kernel.load(bytes, into);
    else for (const holder of [this.#text, into]) holder.load(bytes);
    const usual = this.#patterns.items.at(0);
    if (kernel && (isStale || kernel.pattern !== usual)) kernel.follow(usual);
    [this.lines, this.rows, this.work] = [0, 0, 0];
  }

  /** Adds rows to `into`. Returns the offset of the first line from `from` on that it can't take, or `to`. */
  scan(from: number, to: number, into: FastScan): number {
    const kernel = this.#kernel;
    let at = from;
    while (at < to) {
      if (kernel?.pattern !== undefined) at = this.#scanUsual(kernel, at, to, into);
      const pattern = at < to ? this.#match(at) : undefined;
      if (pattern === undefined || !this.#take(pattern, into)) break;
      if (pattern === kernel?.pattern) kernel.teach(this.#plugs.names.get());
      at = this.#next;
      this.lines++;
    }
    return at;
  }

  /** Hears what the line at which the scan stopped holds. `end` is its line feed, and its loads' plugs are in `keys` from `first` on. */
  learn(from: number, end: number, read: readonly Line[], keys: Int32Array, first: number): void {
    if (read.length === 0 || read.some(({ kind }) => kind !== 'load' && kind !== 'work')) return;
    const pattern = this.#match(from) ?? this.#newPattern(from, end);
    const filled = pattern?.loads.flatMap(({ from, to }, place) => (to > from ? place : []));
    if (filled?.length !== read.length || !pattern?.hasWholeNames(this.#text)) return;
    const { names } = this.#plugs;
    let row = first;
    for (const [at, line] of read.entries()) {
      names.varyKey(filled[at]);
      names.set(line.kind === 'load' ? targetOf(keys[row++], line) : WORK_TARGET);
    }
  }

  #scanUsual(kernel: PatternKernel, from: number, to: number, into: FastScan): number {
    const size = into.size;
    const work = kernel.work;
    const end = kernel.scan(from, to, into);
    this.rows += into.size - size;
    this.work += kernel.work - work;
    this.lines += into.size - size + kernel.work - work;
    return end;
  }

  #match(from: number): LinePattern | undefined {
    const text = this.#text;
    const { items } = this.#patterns;
    for (let i = 0; i < items.length; i++) {
      const pattern = items[i];
      const end = pattern.row.match(text, from);
      this.#next = end < 0 ? end : text.afterLineEnd(end);
      if (this.#next < 0) continue;
      this.#patterns.use(i);
      return pattern;
    }
    return undefined;
  }

  /** Takes all of the line's loads, or none. */
  #take({ loads, time }: LinePattern, into: FastScan): boolean {
    const { names } = this.#plugs;
    const { times, keys, values } = into.columns;
    const first = into.size;
    let size = first;
    let work = 0;
    for (let place = 0; place < loads.length; place++) {
      const load = loads[place];
      if (load.to === load.from) continue;
      names.varyKey(place);
      const target = names.get();
      if (target === WORK_TARGET) {
        work++;
        continue;
      }
      const milliwatts = target < 0 ? Number.NaN : milliwattsOf(load, this.#text.bytes, placesOfTarget(target));
      if (Number.isNaN(milliwatts)) return false;
      times[size] = time;
      keys[size] = keyOfTarget(target);
      values[size++] = milliwatts;
    }
    into.size = size;
    this.rows += size - first;
    this.work += work;
    return size + work > first;
  }

  #newPattern(from: number, end: number): LinePattern | undefined {
    if (end - from > MAX_ROW_BYTES || !this.#patterns.mayTry()) return undefined;
    const text = this.#text;
    const to = text.bytes[end - 1] === 13 ? end - 1 : end;
    const plan = { id: this.#ids++, names: this.#plugs.names, layout: this.#layout, clock: this.#clock };
    const pattern = LinePattern.of(text.bytes.subarray(from, to), text.bytes.subarray(to, end + 1), plan);
    if (pattern?.row.match(text, from) !== to) return undefined;
    this.#patterns.add(pattern);
    if (!this.#kernel?.pattern) this.#kernel?.follow(pattern);
    return pattern;
  }
}

import { NO_ROWS, type Rows } from '../../readings/rows.js';
import type { FastScan } from '../fast-scan.js';
import { type Kernel, newKernel } from '../kernel.js';
import type { ByteText } from './byte-text.js';
import { placesOfTarget, WORK_TARGET } from './known-plugs.js';
import type { LinePattern } from './line-pattern.js';

// These are assembly/pattern.ts's: its words at address 0, its steps and its table.
const [SIZE, WORK, TOP, MISSED, STEPS_END, TIMES, KEYS, VALUES] = [0, 1, 2, 3, 4, 5, 6, 7];
const [STEPS_AT, STEP_BYTES, SLOTS_AT, SLOTS] = [64, 64, 8192, 1 << 19];
const USES = ['nothing', 'time', 'load', 'name', 'text', 'number'] as const;
const MAX_ENTRY_BYTES = 256;
const ENTRIES_AT = SLOTS_AT + 4 * SLOTS;
/** An entry takes at least 32 bytes if there can be several, so the slots stay at most three quarters full. */
const TEXT_AT = ENTRIES_AT + 24 * SLOTS;
/** The least text that holds a row, as a column of a wide table does. */
const SHORTEST_ROW = 2;

/** Some bytes that must stand next in a line, and what follows them, up to one of the `stops`. */
export interface KernelStep {
  readonly before: Buffer;
  readonly use: (typeof USES)[number];
  readonly stops: readonly [number, number];
}

/** Reads the usual lines of one pattern with WebAssembly SIMD. Its memory holds the text, and the columns of all rows. */
export class PatternKernel {
  readonly #text: ByteText;
  #kernel: Kernel | undefined;
  #words = new Int32Array(0);
  #bytes: Buffer = Buffer.alloc(0);
  #rows: Rows = NO_ROWS;
  #room = 0;
  #pattern: LinePattern | undefined;

  constructor(text: ByteText) {
    this.#text = text;
  }

  /** The one whose lines it reads. */
  get pattern(): LinePattern | undefined {
    return this.#pattern;
  }

  /** How many of the lines that it has taken from this text hold another measure than power. */
  get work(): number {
    return this.#words[WORK];
  }

  /** Starts on new text. The `ByteText` then shows it, and `into` gathers its rows here. */
  load(bytes: Buffer, into: FastScan): void {
    if (bytes.length > this.#room) this.#layOut(bytes.length + (bytes.length >> 2));
    this.#text.load(bytes);
    this.#words[WORK] = 0;
    into.gatherIn(this.#rows);
  }

  /** Turns to another pattern or to none, and forgets all names. */
  follow(pattern: LinePattern | undefined): void {
    const steps = pattern?.kernelSteps?.flatMap(inSixteens) ?? [];
    const end = STEPS_AT + steps.length * STEP_BYTES;
    this.#pattern = steps.length > 0 && end <= SLOTS_AT ? pattern : undefined;
    if (this.#words[TOP] > ENTRIES_AT) this.#words.fill(0, SLOTS_AT / 4, ENTRIES_AT / 4);
    this.#words[TOP] = ENTRIES_AT;
    this.#words[MISSED] = 0;
    if (!this.#pattern) return;
    this.#words[STEPS_END] = end;
    for (const [i, { before, use, stops }] of steps.entries()) {
      const at = STEPS_AT + i * STEP_BYTES;
      this.#bytes.set(before, at);
      this.#words.set([before.length, (1 << before.length) - 1, USES.indexOf(use)], at / 4 + 4);
      this.#bytes.fill(stops[0], at + 32, at + 48).fill(stops[1], at + 48, at + 64);
    }
  }

  /** Returns the offset of the first line from `from` on that it can't take, or `to`. */
  scan(from: number, to: number, into: FastScan): number {
    if (!this.#pattern || !this.#kernel) return from;
    this.#words[SIZE] = into.size;
    const end = this.#kernel.scanPattern(TEXT_AT + from, TEXT_AT + to, this.#pattern.decimalMark);
    into.size = this.#words[SIZE];
    return end - TEXT_AT;
  }

  /** Hears the target of the line at which the scan stopped. If only its names were unknown, they are now known. */
  teach(target: number): void {
    const words = this.#words;
    const entry = words[TOP];
    const isTaken = target === WORK_TARGET || (target >= 0 && placesOfTarget(target) >= 3);
    if (words[MISSED] === 0 || !isTaken || entry + 2 * MAX_ENTRY_BYTES > TEXT_AT) return;
    words[words[MISSED] / 4] = entry;
    words[entry / 4] = target;
    words[TOP] = words[entry / 4 + 1];
    words[MISSED] = 0;
  }

  /** Room that is never written costs only address space. */
  #layOut(bytes: number): void {
    const rows = Math.ceil(bytes / SHORTEST_ROW / 16) * 16;
    const times = TEXT_AT + rows * SHORTEST_ROW + 128;
    const [keys, values, end] = [8, 12, 16].map((size) => times + rows * size);
    const { kernel, buffer } = newKernel(end, (at) => this.#pattern?.timeAt(this.#text, at - TEXT_AT) ?? Number.NaN);
    this.#kernel = kernel;
    this.#room = bytes;
    this.#bytes = Buffer.from(buffer);
    this.#words = new Int32Array(buffer, 0, TEXT_AT / 4);
    [this.#words[TIMES], this.#words[KEYS], this.#words[VALUES]] = [times, keys, values];
    this.#rows = {
      times: new Float64Array(buffer, times, rows),
      keys: new Int32Array(buffer, keys, rows),
      values: new Int32Array(buffer, values, rows),
    };
    this.#text.moveTo(this.#bytes.subarray(TEXT_AT, times));
    this.follow(this.#pattern);
  }
}

/** The kernel compares at most 16 bytes in a step. */
function inSixteens(step: KernelStep): KernelStep[] {
  const { before } = step;
  if (before.length <= 16) return [step];
  return [
    { ...step, before: before.subarray(0, 16), use: 'nothing' },
    ...inSixteens({ ...step, before: before.subarray(16) }),
  ];
}

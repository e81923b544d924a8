import { joinRows, type Rows, viewRows } from '../readings/rows.js';
import { type Kernel, newKernel } from './kernel.js';

/** A line's span is its offset, then this many bits of its length without its line end. */
export const LENGTH_BITS = 6;
/** With its entries, under a gigabyte of the four that WebAssembly can address. */
const MOST_SLOTS = 1 << 26;
/** The kernel's words at address 0, and its entries. */
const [SIZE, WORK, MISSED, TOP] = [0, 1, 2, 3];
const [ENTRIES_AT, ENTRY_BYTES] = [64, 20];
/** The least text that holds a load row: in a line of its own, and where each plug has a column. */
const [SHORTEST_LINE, SHORTEST_CELL] = [4, 2];

/**
 * Reads plain DEBS lines into columns with WebAssembly SIMD. Its memory holds a table of the plugs that it has been
 * taught, then the text, then the columns. Other lines are left to the caller, who appends their rows.
 */
export class FastScan {
  readonly #scans: boolean;
  #kernel: Kernel | undefined;
  #slots: number;
  #taught = 0;
  #room = 0;
  #words = new Int32Array(0);
  #text = new Uint8Array(0);
  #rows: Rows = joinRows([]);
  #spans = new Int32Array(0);

  /** One that never scans only gathers rows. It needs no WebAssembly memory, which is costly for each of many files. */
  constructor(scans: boolean) {
    this.#scans = scans;
    this.#slots = scans ? 16_384 : 0;
  }

  get size(): number {
    return this.#words[SIZE];
  }

  /** For a caller that has written rows into the `columns` itself. */
  set size(size: number) {
    this.#words[SIZE] = size;
  }

  /** With room for all rows that the text may hold. */
  get columns(): Rows {
    return this.#rows;
  }

  get work(): number {
    return this.#words[WORK];
  }

  /** Starts on new text: whole lines, each with its line feed. */
  load(bytes: Uint8Array): void {
    const isCrowded = 4 * this.#taught > this.#slots && this.#slots < MOST_SLOTS;
    if (isCrowded) this.#slots *= 2;
    if (isCrowded || bytes.length >= this.#room) this.#layOut(Math.max(this.#room, 2 * bytes.length + 64));
    if (this.#scans) this.#text.set(bytes);
    this.#words.fill(0, 0, MISSED + 1);
  }

  /** Starts on new text, for a caller whose own loop needs the columns in its memory. From then on, it gives them. */
  gatherIn(columns: Rows): void {
    this.#rows = columns;
    this.#words = new Int32Array(MISSED + 1);
  }

  /** Returns the offset of the first line from `from` on that it can't take, or `to`, which is a line's end. */
  scan(from: number, to: number): number {
    const origin = this.#text.byteOffset;
    return (this.#kernel?.scan(origin, origin + from, origin + to) ?? origin) - origin;
  }

  /** Adds the row of the line at which the scan stopped. If only its plug was unknown, that is now known. */
  append(time: number, key: number, milliwatts: number): void {
    const slot = this.#words[MISSED];
    if (slot !== 0 && 2 * this.#taught < this.#slots) {
      const entry = this.#words[TOP];
      this.#words[slot / 4] = entry;
      this.#words[entry / 4 + 4] = key;
      this.#words[TOP] = entry + ENTRY_BYTES;
      this.#taught++;
    }
    this.#words[MISSED] = 0;
    const at = this.#words[SIZE]++;
    this.#rows.times[at] = time;
    this.#rows.keys[at] = key;
    this.#rows.values[at] = milliwatts;
    if (slot === 0 && this.#scans) this.#spans[at] = -1;
  }

  /** Keeps the plug of the line at which the scan stopped unknown, since its values are not what they spell. */
  distrust(): void {
    this.#words[MISSED] = 0;
  }

  /** A copy of the rows so far. */
  rows(allocate?: (size: number) => Rows): Rows {
    return joinRows([viewRows(this.#rows, 0, this.size)], allocate);
  }

  /** For each row, the span of its line, or -1 if that is not a plain DEBS line. */
  lineSpans(): Int32Array {
    return this.#scans ? this.#spans.slice(0, this.size) : new Int32Array(this.size).fill(-1);
  }

  /** Room that is never written costs only address space. */
  #layOut(room: number): void {
    const shortest = this.#scans ? SHORTEST_LINE : SHORTEST_CELL;
    const rows = Math.ceil(room / shortest / 16) * 16;
    const table = ENTRIES_AT + (this.#slots / 2 + 16) * ENTRY_BYTES;
    const text = table + 4 * this.#slots;
    const times = text + rows * shortest + 128;
    const [keys, values, spans, end] = [8, 12, 16, 20].map((bytes) => times + rows * bytes);
    const { kernel, buffer } = this.#scans ? newKernel(end) : { kernel: undefined, buffer: new ArrayBuffer(end) };
    this.#kernel = kernel;
    const top = ENTRIES_AT + this.#taught * ENTRY_BYTES;
    new Int32Array(buffer).set(this.#words.subarray(0, top / 4));
    this.#room = room;
    this.#words = new Int32Array(buffer, 0, text / 4);
    this.#words[TOP] = top;
    this.#text = new Uint8Array(buffer, text, room);
    this.#rows = {
      times: new Float64Array(buffer, times, rows),
      keys: new Int32Array(buffer, keys, rows),
      values: new Int32Array(buffer, values, rows),
    };
    this.#spans = new Int32Array(buffer, spans, rows);
    this.#kernel?.layOut(times, keys, values, spans, table, this.#slots);
  }
}

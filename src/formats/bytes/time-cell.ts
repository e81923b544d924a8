import { MAX_TIME_MS } from '../../readings/limits.js';
import type { Layout } from '../dialect.js';
import type { LocalClock } from '../local-clock.js';
import { readTime } from '../time-reader.js';
import { type ByteText, cellEnd } from './byte-text.js';
import { ByteTime, type TimeKind } from './byte-time.js';
import type { CellReader, Stops } from './row-pattern.js';
import { cellValue, type TemplateCell } from './row-template.js';

const [MIN_TIME_BYTES, MAX_TIME_BYTES] = [3, 48];

/** The one spelling that is taken, or the layout if all are that the tolerant parser knows. */
export type TimesTaken = TimeKind | Layout;

/** Reads a row's time. Most rows repeat the one before, which is then only compared. */
export class TimeCell implements CellReader {
  /** The last row's, in Unix milliseconds. */
  time = 0;
  readonly #reader: ByteTime;
  readonly #spelling: TemplateCell['spelling'];
  readonly #stops: Stops;
  readonly #clock: LocalClock | undefined;
  readonly #taken: TimesTaken;
  /** The last time's bytes and the one after them, as words. The last word overlaps the one before. */
  readonly #words = new Int32Array(MAX_TIME_BYTES / 4 + 1);
  #length = 0;

  constructor({ spelling }: TemplateCell, stops: Stops, clock: LocalClock | undefined, taken: TimesTaken) {
    this.#reader = new ByteTime(spelling === 'bare');
    this.#spelling = spelling;
    this.#stops = stops;
    this.#clock = clock;
    this.#taken = taken;
  }

  read(text: ByteText, from: number): number {
    return this.#repeats(text.view, from) ? from + this.#length : this.#readNew(text, from);
  }

  #repeats(view: DataView, from: number): boolean {
    const words = this.#words;
    const last = this.#length - 3;
    let i = 0;
    for (; 4 * i < last; i++) if (view.getInt32(from + 4 * i, true) !== words[i]) return false;
    return last >= 0 && view.getInt32(from + last, true) === words[i];
  }

  #readNew(text: ByteText, from: number): number {
    const { view } = text;
    const end = cellEnd(view, from, this.#stops.stop, this.#stops.otherStop);
    if (end - from < MIN_TIME_BYTES || end - from > MAX_TIME_BYTES) return -1;
    const time = this.#reader.read(text.bytes, from) === end ? this.#fromBytes() : this.#fromText(text, from, end);
    if (!(time >= 0 && time < MAX_TIME_MS)) return -1;
    this.time = time;
    this.#length = end - from;
    let i = 0;
    for (; from + 4 * i < end - 3; i++) this.#words[i] = view.getInt32(from + 4 * i, true);
    this.#words[i] = view.getInt32(end - 3, true);
    return end;
  }

  #fromBytes(): number {
    const { kind, time } = this.#reader;
    if (typeof this.#taken === 'string' && kind !== this.#taken) return Number.NaN;
    if (kind === 'seconds' || kind === 'finer') return time;
    return this.#spelling === 'bare' ? Number.NaN : kind === 'zoned' ? time : this.#fromLocal(time);
  }

  #fromText(text: ByteText, from: number, to: number): number {
    if (typeof this.#taken === 'string') return Number.NaN;
    const time = readTime(cellValue(text.slice(from, to), this.#spelling) ?? '', this.#taken);
    return typeof time === 'object' ? this.#fromLocal(time.local) : typeof time === 'number' ? time : Number.NaN;
  }

  #fromLocal(local: number): number {
    return this.#clock?.steadyToUnix(local) ?? Number.NaN;
  }
}

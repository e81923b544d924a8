import type { LocalClock } from '../local-clock.js';
import type { ByteText } from './byte-text.js';
import { ByteTime, type TimeKind } from './byte-time.js';
import type { CellReader } from './row-pattern.js';
import type { TemplateCell } from './row-template.js';

const MAX_TIME_BYTES = 48;

/** Reads a row's time. Most rows repeat the one before, which is then only compared. */
export class TimeCell implements CellReader {
  /** The last row's, in Unix milliseconds. */
  time = 0;
  readonly #reader: ByteTime;
  readonly #isBare: boolean;
  readonly #clock: LocalClock | undefined;
  readonly #kind: TimeKind | undefined;
  /** The last time's bytes and the one after them, as words. The last word overlaps the one before. */
  readonly #words = new Int32Array(MAX_TIME_BYTES / 4 + 1);
  #length = -1;

  /** With a `kind`, it takes no time that is spelled in another way. */
  constructor({ spelling }: TemplateCell, clock: LocalClock | undefined, kind?: TimeKind) {
    this.#isBare = spelling === 'bare';
    this.#reader = new ByteTime(this.#isBare);
    this.#clock = clock;
    this.#kind = kind;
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

  #readNew({ bytes, view }: ByteText, from: number): number {
    const reader = this.#reader;
    const end = reader.read(bytes, from);
    const { kind } = reader;
    if (end < 0 || end - from > MAX_TIME_BYTES || kind !== (this.#kind ?? kind)) return -1;
    if (this.#isBare && (kind === 'zoned' || kind === 'local')) return -1;
    const time = kind === 'local' ? (this.#clock?.steadyToUnix(reader.time) ?? Number.NaN) : reader.time;
    if (Number.isNaN(time)) return -1;
    this.time = time;
    this.#length = end - from;
    let i = 0;
    for (; from + 4 * i < end - 3; i++) this.#words[i] = view.getInt32(from + 4 * i, true);
    this.#words[i] = view.getInt32(end - 3, true);
    return end;
  }
}

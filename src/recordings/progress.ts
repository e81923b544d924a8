import type { Chunk } from './chunk.js';
import { type Input, PART_BYTES } from './input/input.js';

/** How far one step of a long run has come. The fields may be getters, which are read whenever they are shown. */
export interface Progress {
  /** Such as `sorting`. */
  readonly step: string;
  /** From 0 to 1, where the end is known. */
  readonly share?: number;
  /** For where it is not: the rows that have been read, and the latest one's time in Unix milliseconds. */
  readonly rows?: number;
  readonly time?: number;
}

/** Is told of each step as it begins, and may be told again as it goes on. */
export type OnProgress = (progress: Progress) => void;

interface Milestone {
  readonly time: number;
  readonly share: number;
}

/** One reading of a recording from end to end. */
export class Pass implements Progress {
  readonly step: string;
  rows = 0;
  time: number | undefined;
  readonly #parts: readonly Input[];
  /** The stored bytes before each part, and lastly of all. NaN from the first part whose size is unknown. */
  readonly #starts = [0];
  readonly #doneUntil: () => number;
  /** The ends of the last chunk that is done, and of those that have been read since. */
  readonly #milestones: Milestone[] = [];

  /** @param doneUntil how far in time the work on the rows has come. Sparse rows are read long before that. */
  constructor(step: string, input: Input, doneUntil: () => number = () => Infinity) {
    this.step = step;
    this.#parts = input.parts ?? [input];
    this.#doneUntil = doneUntil;
    for (const [at, part] of this.#parts.entries()) this.#starts.push(this.#starts[at] + sizeOf(part));
  }

  get share(): number | undefined {
    if (!(this.#total > 0)) return undefined;
    const now = this.#dropDone();
    const [from, to] = this.#milestones;
    if (!to || now <= from.time) return from?.share ?? 0;
    return from.share + ((to.share - from.share) * (now - from.time)) / (to.time - from.time);
  }

  /** Takes each chunk as it is read. */
  add({ offset, length, share = 0, rows: { times }, skipped }: Chunk): void {
    this.rows += times.length + skipped.work + skipped.invalid + skipped.unavailable;
    if (times.length === 0) return;
    this.time = times[times.length - 1];
    if (this.#milestones.length === 0) {
      const isStart = offset % PART_BYTES === 0;
      this.#milestones.push({ time: times[0], share: this.#shareAt(offset, isStart ? 0 : share) });
    }
    // A row with a wrong clock must not hold the share back for the rest of the run.
    while (this.#milestones.length > 1 && this.#milestones[this.#milestones.length - 1].time > this.time) {
      this.#milestones.pop();
    }
    this.#milestones.push({ time: this.time, share: this.#shareAt(offset + length, share) });
    this.#dropDone();
  }

  get #total(): number {
    return this.#starts[this.#parts.length];
  }

  #shareAt(offset: number, ofPart: number): number {
    const at = Math.floor(offset / PART_BYTES);
    const part = this.#parts[at];
    const share = part.file ? (offset % PART_BYTES) / part.file.size : ofPart;
    // A file may have grown since it was opened.
    return (this.#starts[at] + Math.min(1, share) * sizeOf(part)) / this.#total;
  }

  #dropDone(): number {
    const now = this.#doneUntil();
    while (this.#milestones[1]?.time <= now) this.#milestones.shift();
    return now;
  }
}

/** A pass that `onProgress` has been told of, or none if nobody watches. */
export function watchPass(
  onProgress: OnProgress | undefined,
  ...about: ConstructorParameters<typeof Pass>
): Pass | undefined {
  if (!onProgress) return undefined;
  const pass = new Pass(...about);
  onProgress(pass);
  return pass;
}

const sizeOf = ({ file, extent }: Input): number => file?.size ?? extent?.size ?? Number.NaN;

import { entriesUnder, type Segment, type Transaction } from './store.js';

/** Small segments are merged at this many batches, since a restart pays for each segment that it reads. */
const MERGED_BATCHES = 64;
const LARGE_SEGMENT_BYTES = 128 << 10;

/** The batches of one stream that its windows still hold, stored in segments. Windows are rebuilt from it. */
export class BatchLog {
  /** The end of the latest batch that has been let go. */
  droppedUntil = -Infinity;
  readonly #prefix: string;
  readonly #keptAfter: (time: number) => number;
  /** Oldest first. The last `#small` of them hold the stored part of the tail. */
  readonly #stored: { key: string; last: number }[] = [];
  #small = 0;
  #tail: { time: number; batch: readonly unknown[] }[] = [];

  /** @param keptAfter as of a time, the end of the latest batch that no window needs. */
  constructor(name: string, keptAfter: (time: number) => number) {
    this.#prefix = `log/${name}/`;
    this.#keptAfter = keptAfter;
  }

  /** Takes over its stored segments, and returns them oldest first. */
  restore(saved: Map<string, unknown>): Segment[] {
    const entries = entriesUnder<Segment>(saved, this.#prefix).sort(([, a], [, b]) => a.times[0] - b.times[0]);
    for (const [key, { times }] of entries) {
      this.#stored.push({ key, last: times[times.length - 1] });
      saved.delete(key);
    }
    return entries.map(([, segment]) => segment);
  }

  append(time: number, batch: readonly unknown[]): void {
    if (batch.length > 0) this.#tail.push({ time, batch });
    const keptAfter = this.#keptAfter(time);
    while (this.#tail.length > 0 && this.#tail[0].time <= keptAfter) {
      this.#drop(this.#tail[0].time);
      this.#tail.shift();
    }
  }

  /** Stores the new batches, and deletes the segments that have left the windows as of the batch at `time`. */
  save(transaction: Transaction, time: number): void {
    const storedUntil = this.#stored.at(-1)?.last ?? -Infinity;
    const keptAfter = this.#keptAfter(time);
    const kept = this.#stored.findIndex(({ last }) => last > keptAfter);
    for (const { key, last } of this.#stored.splice(0, kept < 0 ? this.#stored.length : kept)) {
      transaction.delete(key);
      this.#drop(last);
    }
    this.#small = Math.min(this.#small, this.#stored.length);

    const last = this.#tail.at(-1)?.time ?? -Infinity;
    if (last <= storedUntil) return;
    const merges = this.#tail.length >= MERGED_BATCHES;
    if (merges) for (const { key } of this.#stored.splice(this.#stored.length - this.#small)) transaction.delete(key);
    const part = merges ? this.#tail : this.#tail.filter((entry) => entry.time > storedUntil);
    const key = `${this.#prefix}${`${last}`.padStart(16, '0')}`;
    const size = transaction.putSegment(key, {
      times: part.map((one) => one.time),
      batches: part.map((one) => one.batch),
    });
    this.#stored.push({ key, last });
    this.#small++;
    if (merges || size >= LARGE_SEGMENT_BYTES) [this.#tail, this.#small] = [[], 0];
  }

  #drop(time: number): void {
    this.droppedUntil = Math.max(this.droppedUntil, time);
  }
}

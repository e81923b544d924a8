import type { Slice } from './source.js';

/** One source's place in time, as the timeline needs it. */
export interface Lane {
  /** The latest time that the source has reached. */
  reached: number;
  /** Whether batches wait for it. */
  holds: boolean;
  buffered: number;
  /** The index of the input stream that it belongs to. */
  readonly stream: number;
  cut(slice: Slice<unknown>): unknown;
}

export interface LaneSlice extends Slice<unknown> {
  readonly lane: Lane;
}

export interface Batch {
  /** The batch is `[end − interval, end)`. */
  readonly end: number;
  readonly slices: LaneSlice[];
}

/** Which batches hold records, which of them have closed, and which one runs next. */
export class Timeline {
  readonly interval: number;
  readonly lanes: Lane[] = [];
  /** Batches that end at or before this take no more records. Only `setBack` lowers it. */
  closedUntil = -Infinity;
  /** The end of the last batch that ran. */
  ranUntil = -Infinity;
  /** The end of the last batch that ran with records in it. */
  lastInput = -Infinity;
  /** Batches with records that have not run, by rising end. */
  readonly waiting: Batch[] = [];
  /** Empty batches from here on always run, even when they can change nothing. */
  tickFrom = Infinity;
  readonly #lateness: number;
  /** When, by `performance.now()`, `closedUntil` reached each value that is still ahead of `ranUntil`. */
  readonly #closings: { until: number; at: number }[] = [];

  constructor(interval: number, lateness: number) {
    this.interval = interval;
    this.#lateness = lateness;
  }

  /** The end of the batch that holds `time`. */
  endOf(time: number): number {
    return (Math.floor(time / this.interval) + 1) * this.interval;
  }

  add(end: number, slice: LaneSlice): void {
    let at = this.waiting.length;
    while (at > 0 && this.waiting[at - 1].end > end) at--;
    if (at > 0 && this.waiting[at - 1].end === end) this.waiting[at - 1].slices.push(slice);
    else this.waiting.splice(at, 0, { end, slices: [slice] });
    slice.lane.buffered += slice.to - slice.from;
  }

  close(until: number): void {
    if (until <= this.closedUntil) return;
    this.closedUntil = until;
    this.#closings.push({ until, at: performance.now() });
  }

  /** Closes every batch that has records. */
  closeAll(): void {
    this.close(this.waiting.at(-1)?.end ?? -Infinity);
  }

  /** Opens the batches after `until` again, when none is waiting. Returns how far back that takes the last one. */
  setBack(until: number): number {
    const shift = Math.max(0, this.ranUntil - until);
    this.closedUntil = Math.min(this.closedUntil, until);
    this.ranUntil -= shift;
    this.lastInput -= shift;
    if (Number.isFinite(this.tickFrom)) this.tickFrom = until + this.interval;
    this.#closings.length = 0;
    for (const lane of this.lanes) lane.reached = Math.min(lane.reached, until);
    return shift;
  }

  /** The event clock's rule: a batch closes when every lane that holds has passed its end by the lateness. */
  followLanes(): void {
    let slowest = Infinity;
    for (const lane of this.lanes) if (lane.holds && lane.reached < slowest) slowest = lane.reached;
    if (slowest === Infinity) this.closeAll();
    else this.close(this.#passedBy(slowest));
  }

  /** Whether records can leave the buffers without this lane going any further. */
  drainsWithout(lane: Lane): boolean {
    return (this.waiting[0]?.end ?? Infinity) <= this.closedUntil || this.#passedBy(lane.reached) > this.closedUntil;
  }

  /**
   * The end of the next batch to run, if it has closed. Empty batches run for `reach` after the last input,
   * which lets windows drain. The rest of a gap is skipped.
   */
  nextDue(reach: number): number | undefined {
    const following = this.ranUntil + this.interval;
    const draining = Number.isFinite(following) && following <= this.lastInput + reach;
    const next = draining ? following : Math.min(this.waiting[0]?.end ?? Infinity, Math.max(following, this.tickFrom));
    return next <= this.closedUntil ? next : undefined;
  }

  /** Has the running batch count as one with input, so that the empty ones after it run too. */
  keepRunning(): void {
    this.lastInput = this.ranUntil;
  }

  /** Hands over the batch that `nextDue` named, and says when it closed. */
  take(end: number): { slices: readonly LaneSlice[]; closedAt: number } {
    const slices = (this.waiting[0]?.end === end && this.waiting.shift()?.slices) || [];
    for (const { lane, from, to } of slices) lane.buffered -= to - from;
    if (slices.length > 0) this.lastInput = end;
    this.ranUntil = end;
    while (this.#closings.length > 0 && this.#closings[0].until < end) this.#closings.shift();
    return { slices, closedAt: this.#closings[0]?.at ?? performance.now() };
  }

  #passedBy(time: number): number {
    return this.endOf(time - this.#lateness) - this.interval;
  }
}

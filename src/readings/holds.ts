import { ALIVE, HELD, HELD_UNTIL_MARKED, UNAVAILABLE, UNOBSERVED } from './marks.js';

export const DEFAULT_STEP_MS = 10_000;
/** Longer than a steady appliance goes without a change, and shorter than a night. */
export const DEFAULT_MAX_GAP_MS: number = 4 * 3_600_000;
/** An interruption of up to this is none. */
export const BRIEF_MS = 120_000;

/** How loads are held. Lengths are in milliseconds. Plain data, since a sender tells it to its receiver. */
export interface Holding {
  /** Whether every plug's are, and not only those of the plugs that a mark names. */
  readonly holdsAll: boolean;
  /** Only if the user has given one. */
  readonly maxGap?: number;
  /** Of the grid on which the models count held loads. Without one, they count each report once. */
  readonly step?: number;
}

export const NO_HOLDING: Holding = { holdsAll: false };

/** A plug drew `value` milliwatts from one time until another. A last report has a span of no length. */
export interface Span {
  readonly key: number;
  readonly from: number;
  readonly to: number;
  readonly value: number;
}

/** A plug's mode is the mark that began or ended its holding, or this. */
const COUNTED = 0;

/** By plug. Plain data, since checkpoints store it. */
export interface HoldColumns {
  /** The time and the value of its last report. */
  readonly times: number[];
  readonly values: number[];
  /** Through which time that holds, if nothing more is heard. */
  readonly ends: number[];
  /** Up to which time it has been given as spans. */
  readonly settled: number[];
  readonly modes: number[];
}

export const noHolds = (): HoldColumns => ({ times: [], values: [], ends: [], settled: [], modes: [] });

/**
 * The rule for held loads. A load holds from its report until the first of: the next report; a mark that it is
 * unavailable; the end of listening; and the greatest gap after the last sign of life.
 */
export class Holds {
  readonly #holding: Holding;
  readonly #onSpan: (span: Span) => void;
  readonly #columns: HoldColumns;

  /** `onSpan` gets each plug's spans in order. The columns are changed in place. */
  constructor(holding: Holding, onSpan: (span: Span) => void = () => {}, columns: HoldColumns = noHolds()) {
    this.#holding = holding;
    this.#onSpan = onSpan;
    this.#columns = columns;
  }

  get size(): number {
    return this.#columns.times.length;
  }

  /** Whether the plug reports on change. The others' spans are given only when their next row comes. */
  isHeld(key: number): boolean {
    return (this.#columns.modes[key] ?? COUNTED) !== COUNTED;
  }

  maxGapOf(key: number): number {
    return this.#holding.maxGap ?? (this.#columns.modes[key] === HELD_UNTIL_MARKED ? Infinity : DEFAULT_MAX_GAP_MS);
  }

  /** The load that is held at a time which is not before the plug's last row, or `UNAVAILABLE`. */
  loadAt(key: number, time: number): number {
    return this.isHeld(key) && time <= this.#columns.ends[key] ? this.#columns.values[key] : UNAVAILABLE;
  }

  isHoldingAt(time: number): boolean {
    return this.#columns.times.some((_, key) => this.loadAt(key, time) !== UNAVAILABLE);
  }

  /** Takes a report or a mark. A plug's times must not fall, and of its loads in one instant the last is held. */
  take(time: number, key: number, value: number): void {
    const { times, values, ends, settled, modes } = this.#columns;
    while (times.length <= key) this.forget(times.length);
    if (value === ALIVE) {
      if (time <= ends[key] && modes[key] !== UNOBSERVED) ends[key] = Math.max(ends[key], time + this.maxGapOf(key));
    } else if (value === HELD || value === HELD_UNTIL_MARKED) {
      this.#settle(key, time, false);
      modes[key] = value;
    } else if (value === UNOBSERVED) {
      ends[key] = Math.min(ends[key], time);
      if (this.isHeld(key)) modes[key] = value;
    } else {
      this.#settle(key, time, false);
      if (modes[key] === COUNTED || modes[key] === UNOBSERVED) modes[key] = this.#holding.holdsAll ? HELD : COUNTED;
      values[key] = value;
      times[key] = time;
      settled[key] = time;
      ends[key] = value === UNAVAILABLE ? time : time + this.maxGapOf(key);
    }
  }

  /** Gives the spans of all held loads up to a time. `isLast` says that no more may follow. */
  settle(time: number, isLast: boolean = false): void {
    for (let key = 0; key < this.size; key++) if (this.isHeld(key)) this.#settle(key, time, isLast);
  }

  /** Nobody listens to the plug from this time on. Says whether it had a load. */
  release(key: number, time: number): boolean {
    const { values, ends } = this.#columns;
    if (this.loadAt(key, time) === UNAVAILABLE) return false;
    this.#settle(key, time, true);
    [values[key], ends[key]] = [UNAVAILABLE, time];
    return true;
  }

  /** The time through which the plug has had a held load, or will. */
  endOf(key: number): number {
    return this.isHeld(key) ? this.#columns.ends[key] : -Infinity;
  }

  forget(key: number): void {
    const { times, values, ends, settled, modes } = this.#columns;
    [times[key], values[key], ends[key], settled[key], modes[key]] = [-1, UNAVAILABLE, -1, 0, COUNTED];
  }

  /** Time has been set back. Holds keep their age. */
  shift(by: number): void {
    const { times, ends, settled } = this.#columns;
    for (const column of [times, ends, settled]) for (const key of column.keys()) column[key] -= by;
  }

  #settle(key: number, time: number, isLast: boolean): void {
    const { times, values, ends, settled } = this.#columns;
    const from = settled[key];
    if (values[key] === UNAVAILABLE || from > ends[key] || from > time) return;
    const to = Math.min(time, ends[key]);
    const isOnlySpan = from === times[key] && (isLast || time > to);
    if (to > from || isOnlySpan) this.#onSpan({ key, from, to, value: values[key] });
    settled[key] = time;
  }
}

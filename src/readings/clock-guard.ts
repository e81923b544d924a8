import type { Rows } from './rows.js';

/** A row further ahead of its source than this is in doubt. */
export const LEAD_MS = 60_000;
const VOTE = 16;
/** The score that confirms a jump: 16 rows of other plugs, or 256 of the same one. */
const CONFIRMED = 16 * VOTE;
const CONFIRMED_FIRST = 2 * VOTE;
const REFUTED = -2 * VOTE;
const MOST_VOTERS = 1024;
/** A time before this, among later ones, is from a clock that was never set. */
export const YEAR_2000_MS = 946_684_800_000;

/** All that the guard remembers. Plain data, since it is part of a source's position. */
export interface GuardState {
  /** The latest time of a row that was believed. */
  readonly time: number | null;
  /** How far ahead the last refuted row was. */
  readonly wrongLead: number | null;
}

export const FRESH_GUARD: GuardState = { time: null, wrongLead: null };

export interface Judged<Block> {
  readonly block: Block;
  /** The rising indexes of the block's rows whose clock is wrong. */
  readonly future: readonly number[];
  /** The guard's state before the block. */
  readonly before: GuardState;
}

/**
 * Tells a wrong clock from a real gap. The rows after a doubtful one vote: those that are with it, for it, and
 * those that go on from the old time, against. A block is held until each of its rows has a verdict, and verdicts
 * do not depend on where blocks are cut.
 */
export class ClockGuard<Block extends { readonly rows: Rows }> {
  readonly #held: Block[] = [];
  #time: number;
  #wrongLead: number | null;
  /** Progress within the first held block. */
  #next = 0;
  #future: number[] = [];
  #before: GuardState;
  readonly #latestLikely: () => number;

  /** @param latestLikely on a live source, the time past which no row is real, however many rows agree with it. */
  constructor(state: GuardState = FRESH_GUARD, latestLikely: () => number = () => Infinity) {
    this.#time = state.time ?? -Infinity;
    this.#wrongLead = state.wrongLead;
    this.#before = state;
    this.#latestLikely = latestLikely;
  }

  get heldRows(): Rows[] {
    return this.#held.map(({ rows }) => rows);
  }

  get isHolding(): boolean {
    return this.#held.length > 0;
  }

  /** The state after the last block that was let through. */
  get state(): GuardState {
    return this.#before;
  }

  /** Takes a block, and returns those that are now judged, in order. */
  admit(block: Block): Judged<Block>[] {
    this.#held.push(block);
    return this.#release(false);
  }

  /** Judges all that is held on the votes so far: the source has ended or fallen silent. */
  flush(): Judged<Block>[] {
    return this.#release(true);
  }

  #release(now: boolean): Judged<Block>[] {
    const judged: Judged<Block>[] = [];
    while (this.#held.length > 0 && this.#judgeFirstBlock(now)) {
      judged.push({ block: this.#held[0], future: this.#future, before: this.#before });
      this.#held.shift();
      this.#next = 0;
      this.#future = [];
      this.#before = { time: Number.isFinite(this.#time) ? this.#time : null, wrongLead: this.#wrongLead };
    }
    return judged;
  }

  #judgeFirstBlock(now: boolean): boolean {
    const { times, keys } = this.#held[0].rows;
    const limit = this.#latestLikely();
    for (this.#passOrdinary(times, limit); this.#next < times.length; this.#passOrdinary(times, limit)) {
      const real = times[this.#next] <= limit && this.#isReal(times[this.#next], keys[this.#next], now);
      if (real === undefined) return false;
      if (real) this.#time = times[this.#next];
      else this.#future.push(this.#next);
      this.#next++;
    }
    return true;
  }

  #passOrdinary(times: Float64Array, limit: number): void {
    let latest = Math.min(this.#time, limit);
    let at = this.#next;
    for (; at < times.length; at++) {
      if (times[at] <= latest) continue;
      if (times[at] > latest + LEAD_MS || times[at] > limit) break;
      latest = times[at];
    }
    this.#time = latest;
    this.#next = at;
  }

  /** The verdict on the row at `#next`, or undefined while it needs more votes. */
  #isReal(time: number, key: number, now: boolean): boolean | undefined {
    const isFirst = this.#time === -Infinity;
    const lead = time - this.#time;
    const agreeing = time - Math.min(LEAD_MS, lead / 2);
    const needed = isFirst ? CONFIRMED_FIRST : CONFIRMED;
    let score = 0;
    let voters = 0;
    const isOpen = (): boolean => score < needed && score > REFUTED && voters < MOST_VOTERS;
    for (let block = 0; block < this.#held.length && isOpen(); block++) {
      const { times, keys } = this.#held[block].rows;
      for (let at = block === 0 ? this.#next + 1 : 0; at < times.length && isOpen(); at++, voters++) {
        const isSet = times[at] >= YEAR_2000_MS;
        // A first row from 1970 must not start the stream decades before the other plugs.
        if (isFirst && isSet && time < YEAR_2000_MS) score -= VOTE;
        else if (times[at] >= agreeing) score += keys[at] === key ? 1 : VOTE;
        // A device that has not set its clock yet says little against one that has.
        else if (!isSet && time >= YEAR_2000_MS && this.#time < YEAR_2000_MS) score -= 0.5;
        else if (times[at] >= this.#time - LEAD_MS) score -= VOTE;
      }
    }
    if (isOpen() && !now) return undefined;
    if (score < 0 && !isFirst) this.#wrongLead = lead;
    if (score < 0 || score >= needed || this.#wrongLead === null) return score >= 0;
    // Nothing speaks against it, but a clock that was wrong by this much before is likely wrong again.
    return Math.abs(lead - this.#wrongLead) > Math.max(LEAD_MS, this.#wrongLead / 10);
  }
}

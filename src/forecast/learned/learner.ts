import type { History, Loads } from '../history.js';
import type { NameOrder } from '../name-order.js';
import { type Errors, KINDS, type Kind, noErrors, type Round, resize, score } from '../round.js';
import { Blend, noRecentErrors, type RecentErrors } from './blend.js';
import { packLevels, SimilarSlices } from './similar-slices.js';

const COLUMNS = ['ends', 'sums', 'counts'] as const;

/** What the learned model needs besides the history. */
export interface LearnedState {
  /** By plug: its last load, which is its mean over the latest 30 s in which it had readings. */
  ends: Float64Array;
  /** The running slice's, as of the last round. */
  sums: Float64Array;
  counts: Float64Array;
  readonly recent: Record<Kind, RecentErrors>;
  readonly errors: Record<Kind, Errors>;
  /** The formula's on the same slices. */
  readonly formulaErrors: Record<Kind, Errors>;
}

export function newLearnedState(): LearnedState {
  const none = new Float64Array(0);
  const recent = { plugs: noRecentErrors(), houses: noRecentErrors() };
  return { ends: none, sums: none, counts: none, recent, errors: noErrors(), formulaErrors: noErrors() };
}

/** `--forecast-model learned`, for slices of one length. */
export class Learner {
  readonly #state: LearnedState;
  readonly #order: NameOrder;
  readonly #similar: SimilarSlices;
  readonly #blends: Record<Kind, Blend>;

  constructor(state: LearnedState, history: History, length: number, days: number, order: NameOrder) {
    this.#state = state;
    this.#order = order;
    this.#similar = new SimilarSlices(history, length, days);
    this.#blends = { plugs: new Blend(state.recent.plugs), houses: new Blend(state.recent.houses) };
  }

  /** Takes the formula's round. */
  improve({ time, start, length, now, forecast: formula }: Round): Round {
    const ofPlugs = this.#similar.forecast(start - 2 * length, now.plugs, this.#state.ends, formula.plugs);
    const plugs = this.#blends.plugs.of({ similar: ofPlugs, now: now.plugs, formula: formula.plugs });
    const ofHouses = this.#order.sumByHouse(plugs);
    const houses = this.#blends.houses.of({ similar: ofHouses, now: now.houses, formula: formula.houses });
    const similar = { plugs: ofPlugs, houses: ofHouses };
    return { time, start, length, now, forecast: { plugs, houses }, candidates: { formula, similar } };
  }

  /** Learns from the means of the slice that the round was for, unless a run with the formula made that round. */
  score({ now, forecast, candidates }: Round, means: Loads): void {
    if (!candidates) return;
    const { similar, formula } = candidates;
    score(this.#state.errors, forecast, now, means);
    score(this.#state.formulaErrors, formula, now, means);
    for (const kind of KINDS) {
      this.#blends[kind].score({ similar: similar[kind], now: now[kind], formula: formula[kind] }, means[kind]);
    }
  }

  get endLevels(): Int32Array {
    return packLevels(this.#state.ends);
  }

  endSlice(): void {
    for (const name of COLUMNS) this.#state[name].fill(0);
  }

  /** These indexes have been freed. */
  forget(kind: Kind, keys: readonly number[]): void {
    this.#blends[kind].forget(keys);
    if (kind === 'houses') return;
    this.#similar.forget(keys);
    for (const key of keys) for (const name of COLUMNS) this.#state[name][key] = 0;
  }

  /** Takes the running slice's sums and counts, every 30 s. */
  noteEnds(sums: Float64Array, counts: Float64Array): void {
    const state = this.#state;
    resize(state, COLUMNS, sums.length);
    for (let plug = 0; plug < sums.length; plug++) {
      const added = counts[plug] - state.counts[plug];
      if (added > 0) state.ends[plug] = (sums[plug] - state.sums[plug]) / added;
    }
    state.sums.set(sums);
    state.counts.set(counts);
  }
}

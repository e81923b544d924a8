import { joinRows, type Rows } from '../readings/rows.js';
import { inTimeOrder } from '../readings/sort-rows.js';
import { Formula } from './formula.js';
import { type FinishedSlice, History, type Loads, NO_MEAN, STEP_MS } from './history.js';
import { type LearnedState, Learner, newLearnedState } from './learned/learner.js';
import type { NameOrder } from './name-order.js';
import { type Errors, KINDS, type Kind, noErrors, type Round, resize, score } from './round.js';
import type { ForecastModel } from './settings.js';

/** How many slices are forecast before the first that is shown, for the charts and for the blend's weights. */
const LEAD_IN = 48;

export interface ForecasterOptions {
  readonly days: number;
  readonly model: ForecastModel;
  /** Whether anyone takes every round. If not, only a slice's last and a batch's last are made. */
  readonly isRead: boolean;
  /** If not, none is made either until shortly before this time. */
  readonly shownFrom?: number;
}

export interface ForecasterState {
  /** When the next round is due. Undefined while the running slice has no reading. */
  due: number | undefined;
  /** By plug, in the running slice. */
  sums: Float64Array;
  counts: Float64Array;
  /** The last round for each slice that is still to be scored, oldest first. */
  rounds: Round[];
  /** The formula's, whichever model is on. */
  readonly errors: Record<Kind, Errors>;
  /** The registry's, as of the last batch. Format 1 has none. */
  version?: number;
  /** Only while that model is on. */
  learned?: LearnedState;
}

/** The forecasts for slices of one length. */
export class Forecaster {
  readonly length: number;
  readonly history: History;
  state: ForecasterState = {
    due: undefined,
    sums: new Float64Array(0),
    counts: new Float64Array(0),
    rounds: [],
    errors: noErrors(),
  };
  /** The rounds of the latest batch. */
  made: Round[] = [];
  readonly #options: ForecasterOptions;
  readonly #order: NameOrder;
  readonly #formula: Formula;
  #learner: Learner | undefined;
  #finished: FinishedSlice[] = [];
  #batchEnd = 0;

  constructor(length: number, options: ForecasterOptions, order: NameOrder) {
    this.length = length;
    this.#options = options;
    this.#order = order;
    this.history = new History(order.registry);
    this.#formula = new Formula(this.history, options.days);
    this.restore(this.state);
  }

  /** Goes on from a state that either model has left. */
  restore({ learned = newLearnedState(), ...shared }: ForecasterState): void {
    this.state = shared;
    if (this.#options.model !== 'learned') return;
    this.state.learned = learned;
    this.#learner = new Learner(learned, this.history, this.length, this.#options.days, this.#order);
  }

  /** Takes the batch `[start, end)`, and returns the slices that it finishes. */
  take(batch: readonly Rows[], start: number, end: number): FinishedSlice[] {
    this.made = [];
    this.#finished = [];
    this.#batchEnd = end;
    this.#followRegistry();
    // Time has been set back.
    if ((this.state.due ?? 0) > stepAfter(start)) this.#endSlice();
    this.#advance(start);
    if (stepAfter(start) >= end) for (const rows of batch) this.#add(rows, 0, rows.keys.length, start);
    else if (batch.length > 0) this.#addByStep(inTimeOrder(joinRows(batch)), start, end);
    this.#advance(end);
    return this.#finished;
  }

  /** On the arrival clock a row's time may lie outside its batch; it then counts at the nearer end. */
  #addByStep(rows: Rows, start: number, end: number): void {
    const timeOf = (row: number): number => Math.min(Math.max(rows.times[row], start), end - 1);
    for (let from = 0, to = 0; from < rows.keys.length; from = to) {
      const time = timeOf(from);
      while (to < rows.keys.length && timeOf(to) < stepAfter(time)) to++;
      this.#advance(time);
      this.#add(rows, from, to, time);
    }
  }

  #add({ keys, values }: Rows, from: number, to: number, time: number): void {
    const { sums, counts } = this.state;
    let isCounted = false;
    for (let i = from; i < to; i++) {
      if (values[i] < 0) continue;
      sums[keys[i]] += values[i];
      counts[keys[i]]++;
      isCounted = true;
    }
    if (isCounted) this.state.due ??= stepAfter(time);
  }

  #followRegistry(): void {
    const { state } = this;
    const { registry } = this.#order;
    const { version = 0 } = state;
    if (version !== registry.version) {
      for (const plug of registry.changedSince(version, 'plugs')) [state.sums[plug], state.counts[plug]] = [0, 0];
      for (const kind of KINDS) {
        const freed = registry.changedSince(version, kind);
        for (const { now, forecast, candidates = {} } of state.rounds) {
          for (const loads of [now, forecast, ...Object.values<Loads>(candidates)]) {
            for (const key of freed) loads[kind][key] = Number.NaN;
          }
        }
        this.#learner?.forget(kind, freed);
      }
      state.version = registry.version;
      this.#formula.refresh();
    }
    if (state.sums.length !== registry.plugs.length) resize(state, ['sums', 'counts'], registry.plugs.length);
  }

  #advance(time: number): void {
    const { state } = this;
    while (state.due !== undefined && state.due <= time) {
      const { due } = state;
      state.due += STEP_MS;
      this.#learner?.noteEnds(state.sums, state.counts);
      const isLast = due % this.length === 0;
      const { isRead, shownFrom = -Infinity } = this.#options;
      if (!isRead && due < shownFrom - LEAD_IN * this.length) {
        if (isLast) this.#finish(due - this.length, this.#means());
        continue;
      }
      if (!isRead && !isLast && state.due <= this.#batchEnd) continue;
      const round = this.#forecast(due);
      const running = round.start - 2 * this.length;
      this.made.push(round);
      state.rounds = [...state.rounds.filter(({ start }) => start >= running && start < round.start), round];
      if (isLast) this.#finish(running, round.now);
    }
  }

  #forecast(time: number): Round {
    const { length } = this;
    const start = (Math.ceil(time / length) + 1) * length;
    const now = this.#means();
    const round = { time, start, length, now, forecast: this.#formula.forecast(start, now) };
    return this.#learner?.improve(round) ?? round;
  }

  #means(): Loads {
    const { sums, counts } = this.state;
    const plugs = new Float64Array(sums.length);
    for (let plug = 0; plug < sums.length; plug++) plugs[plug] = sums[plug] / counts[plug];
    return { plugs, houses: this.#order.sumByHouse(plugs) };
  }

  #finish(start: number, means: Loads): void {
    const { state } = this;
    const round = state.rounds.find((one) => one.start === start);
    if (round) {
      score(state.errors, round.candidates?.formula ?? round.forecast, round.now, means);
      this.#learner?.score(round, means);
    }
    const whole = (mean: number): number => (mean >= 0 ? Math.round(mean) : NO_MEAN);
    const slice = {
      start: Float64Array.of(start),
      plugs: new Int32Array(means.plugs.map(whole)),
      houses: means.houses.map(whole),
      houseForecasts: round?.forecast.houses ?? new Float64Array(0),
      version: Float64Array.of(this.#order.registry.version),
      ...(this.#learner && { endLevels: this.#learner.endLevels }),
    };
    // A long batch may need it before the window has seen it.
    this.history.add(slice);
    this.history.addPlugForecasts(start, round?.forecast.plugs.slice() ?? new Float64Array(0));
    this.#finished.push(slice);
    this.#endSlice();
  }

  #endSlice(): void {
    const { state } = this;
    state.sums.fill(0);
    state.counts.fill(0);
    state.due = undefined;
    this.#learner?.endSlice();
  }
}

function stepAfter(time: number): number {
  return (Math.floor(time / STEP_MS) + 1) * STEP_MS;
}

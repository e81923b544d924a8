import { joinRows, type Rows } from '../readings/rows.js';
import { sortRows } from '../readings/sort-rows.js';
import { DAY_MS, type FinishedSlice, History, type Loads, medians, NO_MEAN } from './history.js';
import type { NameOrder } from './name-order.js';

/** Forecasts are made at the multiples of this, and slices begin and end only there. */
const STEP_MS = 30_000;

/** What is forecast at one time for one slice. Times are milliseconds. */
export interface Round {
  readonly time: number;
  /** Of the slice that is forecast. */
  readonly start: number;
  readonly length: number;
  /** The means so far in the running slice. */
  readonly now: Loads;
  /** In whole milliwatts. */
  readonly forecast: Loads;
}

/** Sums of absolute errors, in milliwatts. */
export interface Errors {
  count: number;
  forecast: number;
  sameAsNow: number;
}

export interface ForecasterState {
  /** When the next round is due. Undefined while the running slice has no reading. */
  due: number | undefined;
  /** By plug, in the running slice. */
  sums: Float64Array;
  counts: Float64Array;
  /** The last round for each slice that is still to be scored, oldest first. */
  rounds: Round[];
  readonly errors: Record<keyof Loads, Errors>;
  /** The registry's, as of the last batch. Format 1 has none. */
  version?: number;
}

const noErrors = (): Errors => ({ count: 0, forecast: 0, sameAsNow: 0 });

/** The forecasts for slices of one length. */
export class Forecaster {
  readonly length: number;
  readonly history: History;
  state: ForecasterState = {
    due: undefined,
    sums: new Float64Array(0),
    counts: new Float64Array(0),
    rounds: [],
    errors: { plugs: noErrors(), houses: noErrors() },
  };
  /** The rounds of the latest batch. */
  made: Round[] = [];
  readonly #days: number;
  readonly #order: NameOrder;
  #finished: FinishedSlice[] = [];
  #usual: { start: number; loads: Loads } | undefined;

  constructor(length: number, days: number, order: NameOrder) {
    this.length = length;
    this.#days = days;
    this.#order = order;
    this.history = new History(order.registry);
  }

  /** Takes the batch `[start, end)`, and returns the slices that it finishes. */
  take(batch: readonly Rows[], start: number, end: number): FinishedSlice[] {
    this.made = [];
    this.#finished = [];
    this.#followRegistry();
    // Time has been set back.
    if ((this.state.due ?? 0) > stepAfter(start)) this.#endSlice();
    this.#advance(start);
    if (stepAfter(start) >= end) for (const rows of batch) this.#add(rows, 0, rows.keys.length, start);
    else this.#addByStep(sortRows(joinRows(batch)), start, end);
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
      for (const kind of ['plugs', 'houses'] as const) {
        for (const key of registry.changedSince(version, kind)) {
          for (const { now, forecast } of state.rounds)
            [now[kind][key], forecast[kind][key]] = [Number.NaN, Number.NaN];
        }
      }
      state.version = registry.version;
      this.#usual = undefined;
    }
    const { length } = registry.plugs;
    for (const name of ['sums', 'counts'] as const) {
      if (state[name].length === length) continue;
      const resized = new Float64Array(length);
      resized.set(state[name].subarray(0, length));
      state[name] = resized;
    }
  }

  #advance(time: number): void {
    const { state } = this;
    while (state.due !== undefined && state.due <= time) {
      const round = this.#forecast(state.due);
      const running = round.start - 2 * this.length;
      this.made.push(round);
      state.rounds = [...state.rounds.filter(({ start }) => start >= running && start < round.start), round];
      state.due += STEP_MS;
      if (round.time === running + this.length) this.#finish(running, round.now);
    }
  }

  #forecast(time: number): Round {
    const { length } = this;
    const start = (Math.ceil(time / length) + 1) * length;
    const now = this.#means();
    const usual = this.#usualAt(start);
    const blend = (kind: keyof Loads): Float64Array =>
      now[kind].map((mean, key) => Math.round(usual[kind][key] >= 0 ? (mean + usual[kind][key]) / 2 : mean));
    return { time, start, length, now, forecast: { plugs: blend('plugs'), houses: blend('houses') } };
  }

  #means(): Loads {
    const { sums, counts } = this.state;
    const { registry } = this.#order;
    const plugs = sums.map((sum, plug) => sum / counts[plug]);
    const houses = new Float64Array(registry.houses.length).fill(Number.NaN);
    // A sum of floats depends on its order.
    for (const plug of this.#order.plugs) {
      const house = registry.houseOf[plug];
      if (counts[plug] > 0) houses[house] = (houses[house] || 0) + plugs[plug];
    }
    return { plugs, houses };
  }

  #usualAt(start: number): Loads {
    if (this.#usual?.start !== start) {
      const earlier = Array.from({ length: this.#days }, (_, i) => this.history.get(start - (i + 1) * DAY_MS) ?? []);
      this.#usual = { start, loads: medians(earlier.flat()) };
    }
    return this.#usual.loads;
  }

  #finish(start: number, means: Loads): void {
    const { state } = this;
    const round = state.rounds.find((one) => one.start === start);
    if (round) for (const kind of ['plugs', 'houses'] as const) score(state.errors[kind], round, means, kind);
    const whole = (mean: number): number => (mean >= 0 ? Math.round(mean) : NO_MEAN);
    const slice = {
      start: Float64Array.of(start),
      plugs: new Int32Array(means.plugs.map(whole)),
      houses: means.houses.map(whole),
      houseForecasts: round?.forecast.houses ?? new Float64Array(0),
      version: Float64Array.of(this.#order.registry.version),
    };
    // A long batch may need it before the window has seen it.
    this.history.add(slice);
    this.#finished.push(slice);
    this.#endSlice();
  }

  #endSlice(): void {
    const { state } = this;
    state.sums.fill(0);
    state.counts.fill(0);
    state.due = undefined;
  }
}

function stepAfter(time: number): number {
  return (Math.floor(time / STEP_MS) + 1) * STEP_MS;
}

/** In whole milliwatts, so that the sums are exact. */
function score(errors: Errors, { forecast, now }: Round, means: Loads, kind: keyof Loads): void {
  for (const [key, expected] of forecast[kind].entries()) {
    const actual = Math.round(means[kind][key]);
    if (!(expected >= 0 && actual >= 0)) continue;
    errors.count++;
    errors.forecast += Math.abs(expected - actual);
    errors.sameAsNow += Math.abs(Math.round(now[kind][key]) - actual);
  }
}

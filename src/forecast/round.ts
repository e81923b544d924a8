import type { Loads } from './history.js';
import type { NameOrder } from './name-order.js';

export const KINDS = ['plugs', 'houses'] as const;
export type Kind = (typeof KINDS)[number];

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
  /** What a learned forecast was blended from, besides `now`. Without them, the forecast is the formula's. */
  readonly candidates?: { readonly formula: Loads; readonly similar: Loads };
}

/** A round with the names behind its indexes, which hold until the batch ends. */
export interface NamedRound {
  readonly round: Round;
  readonly order: NameOrder;
}

/** Sums of absolute errors, in milliwatts. */
export interface Errors {
  count: number;
  forecast: number;
  sameAsNow: number;
}

export const noErrors = (): Record<Kind, Errors> => ({
  plugs: { count: 0, forecast: 0, sameAsNow: 0 },
  houses: { count: 0, forecast: 0, sameAsNow: 0 },
});

/** In whole milliwatts, so that the sums are exact. */
export function score(totals: Record<Kind, Errors>, forecast: Loads, now: Loads, means: Loads): void {
  for (const kind of KINDS) {
    const errors = totals[kind];
    for (let key = 0; key < forecast[kind].length; key++) {
      const expected = forecast[kind][key];
      const actual = Math.round(means[kind][key]);
      if (!(expected >= 0 && actual >= 0)) continue;
      errors.count++;
      errors.forecast += Math.abs(expected - actual);
      errors.sameAsNow += Math.abs(Math.round(now[kind][key]) - actual);
    }
  }
}

/** Makes room for exactly so many plugs or houses in the named columns. */
export function resize<Name extends string>(
  columns: Record<Name, Float64Array>,
  names: readonly Name[],
  length: number,
): void {
  for (const name of names) {
    if (columns[name].length === length) continue;
    const resized = new Float64Array(length);
    resized.set(columns[name].subarray(0, length));
    columns[name] = resized;
  }
}

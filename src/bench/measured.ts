import type { Disagreement, Figures } from './figures.js';

export type Range = readonly [least: number, greatest: number];

/** One setting's trials as one, named as the JSON report has them. */
export interface Measured extends Figures {
  readonly window_ms: number;
  readonly interval_ms: number;
  readonly model: string;
  readonly disagreement: Disagreement;
  readonly trials: number;
  readonly stable_trials: number;
  /** Over all trials. */
  readonly range: Readonly<Record<'max_speed' | 'peak_memory_bytes' | 'freshness', Range>>;
}

/** Other work on the machine can only slow a trial down, so the best one is the nearest to the truth. */
export function joinTrials(trials: readonly Figures[]): Figures & Pick<Measured, 'trials' | 'stable_trials' | 'range'> {
  const [best] = trials.toSorted((a, b) => Number(b.stable) - Number(a.stable) || b.max_speed - a.max_speed);
  const rangeOf = (name: keyof Measured['range']): Range => {
    const values = trials.map((one) => one[name]);
    return [Math.min(...values), Math.max(...values)];
  };
  return {
    ...best,
    trials: trials.length,
    stable_trials: trials.filter((one) => one.stable).length,
    range: {
      max_speed: rangeOf('max_speed'),
      peak_memory_bytes: rangeOf('peak_memory_bytes'),
      freshness: rangeOf('freshness'),
    },
  };
}

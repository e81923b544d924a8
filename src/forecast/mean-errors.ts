import { formatDuration } from '../dstream/duration.js';
import type { ForecasterState } from './forecaster.js';
import type { Errors, Kind } from './round.js';

/** Mean absolute errors, in watts. */
export interface MeanErrors {
  count: number;
  forecast: number | null;
  same_as_now: number | null;
}

export interface TotalErrors extends MeanErrors {
  formula: number | null;
}

export const watts = (milliwatts: number = Number.NaN): number | null =>
  milliwatts >= 0 ? Math.round(milliwatts) / 1000 : null;

export function meanErrors({ count, forecast, sameAsNow }: Errors): MeanErrors {
  return { count, forecast: watts(forecast / count), same_as_now: watts(sameAsNow / count) };
}

/** Of the model that is on, and of the others on the same slices. */
export function totalErrors({ errors, learned }: ForecasterState, kind: Kind): TotalErrors {
  const formula = meanErrors((learned?.formulaErrors ?? errors)[kind]).forecast;
  return { ...meanErrors((learned?.errors ?? errors)[kind]), formula };
}

/** For the end of a run, once a slice has been scored. Programs read it, so the learned model only adds to its end. */
export function errorLine(length: number, state: ForecasterState): string | undefined {
  const totals = (['houses', 'plugs'] as const).map((kind) => ({ kind, ...totalErrors(state, kind) }));
  if (totals[0].count === 0) return undefined;
  const parts = totals.map(({ kind, count, forecast, same_as_now }) => {
    if (count === 0) return `${kind} not scored`;
    return `${kind} ${forecast?.toFixed(3)} W (same as now ${same_as_now?.toFixed(3)} W, ${count} scored)`;
  });
  if (state.learned) {
    const formula = totals.flatMap(({ kind, formula }) =>
      formula === null ? [] : `${formula.toFixed(3)} W for ${kind}`,
    );
    parts.push(`model learned (debs ${formula.join(', ')})`);
  }
  return `mean error of ${formatDuration(length)} forecasts: ${parts.join('; ')}`;
}

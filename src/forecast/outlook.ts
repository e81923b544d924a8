import { formatDuration } from '../dstream/duration.js';
import { jsonName } from '../models/results.js';
import type { Errors, Forecaster } from './forecaster.js';
import type { NameOrder } from './name-order.js';

const SHOWN_SLICES = 96;

/** Mean absolute errors, in watts. */
export interface MeanErrors {
  count: number;
  forecast: number | null;
  same_as_now: number | null;
}

/** A house's forecasts for one slice length, as JSON has them: in seconds and watts. */
export interface Outlook {
  slice: string;
  slice_seconds: number;
  time: number | null;
  slice_start: number | null;
  watts: number | null;
  plugs: { household: number | string; plug: number | string; watts: number }[];
  history: { times: number[]; actual: (number | null)[]; forecast: (number | null)[] };
  error: { houses: MeanErrors; plugs: MeanErrors };
}

const watts = (milliwatts: number = Number.NaN): number | null =>
  milliwatts >= 0 ? Math.round(milliwatts) / 1000 : null;

export function meanErrors({ count, forecast, sameAsNow }: Errors): MeanErrors {
  return { count, forecast: watts(forecast / count), same_as_now: watts(sameAsNow / count) };
}

export function outlookOf(forecaster: Forecaster, house: number, order: NameOrder): Outlook {
  const { length, state } = forecaster;
  const { plugs, houseOf } = order.registry;
  const latest = state.rounds.at(-1);
  return {
    slice: formatDuration(length),
    slice_seconds: length / 1000,
    time: latest ? latest.time / 1000 : null,
    slice_start: latest ? latest.start / 1000 : null,
    watts: watts(latest?.forecast.houses[house]),
    plugs: order.plugs.flatMap((key) => {
      const load = houseOf[key] === house ? watts(latest?.forecast.plugs[key]) : null;
      if (load === null) return [];
      return { household: jsonName(plugs[key].household), plug: jsonName(plugs[key].plug), watts: load };
    }),
    history: recentSlices(forecaster, house),
    error: { houses: meanErrors(state.errors.houses), plugs: meanErrors(state.errors.plugs) },
  };
}

function recentSlices({ length, history, state: { rounds } }: Forecaster, house: number): Outlook['history'] {
  const shown: Outlook['history'] = { times: [], actual: [], forecast: [] };
  const latest = rounds.at(-1);
  if (!latest) return shown;
  for (let start = latest.start - (SHOWN_SLICES - 1) * length; start <= latest.start; start += length) {
    const finished = history.get(start);
    const isRunning = start === latest.start - 2 * length;
    const actual = watts((isRunning ? latest.now : finished)?.houses[house]);
    if (actual === null && shown.times.length === 0) continue;
    const forecasts = finished?.houseForecasts ?? rounds.find((round) => round.start === start)?.forecast.houses;
    shown.times.push(start / 1000);
    shown.actual.push(actual);
    shown.forecast.push(watts(forecasts?.[house]));
  }
  return shown;
}

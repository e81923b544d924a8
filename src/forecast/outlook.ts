import { formatDuration } from '../dstream/duration.js';
import { jsonName } from '../models/results.js';
import type { Forecaster } from './forecaster.js';
import { SHOWN_SLICES } from './history.js';
import { type MeanErrors, meanErrors, type TotalErrors, totalErrors, watts } from './mean-errors.js';
import type { NameOrder } from './name-order.js';
import type { Errors, Kind } from './round.js';

/** A house's or a plug's forecasts for one slice length, as JSON has them: in seconds and watts. */
export interface Outlook {
  slice: string;
  slice_seconds: number;
  time: number | null;
  slice_start: number | null;
  watts: number | null;
  plugs: { household: number | string; plug: number | string; watts: number }[];
  history: { times: number[]; actual: (number | null)[]; forecast: (number | null)[] };
  recent_error: MeanErrors;
  error: { houses: TotalErrors; plugs: TotalErrors };
}

export function outlookOf(forecaster: Forecaster, order: NameOrder, house: number, plug?: number): Outlook {
  const { length, state } = forecaster;
  const { plugs, houseOf } = order.registry;
  const latest = state.rounds.at(-1);
  const kind = plug === undefined ? 'houses' : 'plugs';
  return {
    slice: formatDuration(length),
    slice_seconds: length / 1000,
    time: latest ? latest.time / 1000 : null,
    slice_start: latest ? latest.start / 1000 : null,
    watts: watts(latest?.forecast[kind][plug ?? house]),
    plugs: (plug === undefined ? order.plugs : [plug]).flatMap((key) => {
      const load = houseOf[key] === house ? watts(latest?.forecast.plugs[key]) : null;
      if (load === null) return [];
      return { household: jsonName(plugs[key].household), plug: jsonName(plugs[key].plug), watts: load };
    }),
    ...recentSlices(forecaster, kind, plug ?? house),
    error: { houses: totalErrors(state, 'houses'), plugs: totalErrors(state, 'plugs') },
  };
}

function recentSlices(
  { length, history, state: { rounds } }: Forecaster,
  kind: Kind,
  key: number,
): Pick<Outlook, 'history' | 'recent_error'> {
  const shown: Outlook['history'] = { times: [], actual: [], forecast: [] };
  const errors: Errors = { count: 0, forecast: 0, sameAsNow: 0 };
  const latest = rounds.at(-1);
  if (!latest) return { history: shown, recent_error: meanErrors(errors) };
  const running = latest.start - 2 * length;
  const finishedMean = (start: number): number => history.get(start)?.[kind][key] ?? Number.NaN;
  for (let start = latest.start - (SHOWN_SLICES - 1) * length; start <= latest.start; start += length) {
    const actual = start === running ? latest.now[kind][key] : finishedMean(start);
    if (!(actual >= 0) && shown.times.length === 0) continue;
    const past = kind === 'houses' ? history.get(start)?.houseForecasts : history.plugForecasts(start);
    const forecast = (past ?? rounds.find((round) => round.start === start)?.forecast[kind])?.[key] ?? Number.NaN;
    shown.times.push(start / 1000);
    shown.actual.push(watts(actual));
    shown.forecast.push(watts(forecast));
    const sameAsNow = finishedMean(start - 2 * length);
    if (!(finishedMean(start) >= 0 && forecast >= 0 && sameAsNow >= 0)) continue;
    errors.count++;
    errors.forecast += Math.abs(forecast - actual);
    errors.sameAsNow += Math.abs(sameAsNow - actual);
  }
  return { history: shown, recent_error: meanErrors(errors) };
}

import type { Command } from 'commander';
import type * as z from 'zod/mini';
import { parsePositiveDuration } from '../dstream/duration.js';
import type { Forecasts } from '../forecast/forecasts.js';
import { flag, listOf, wholeNumber } from './flags.js';
import { isReported, type ReportFlags, reportSink } from './reports.js';

export function addForecastFlags(command: Command): Command {
  return command
    .option('--slice <durations>', 'the lengths of the slices that are forecast; a comma list', '5m')
    .option('--forecast-days <count>', 'how many earlier days a forecast looks at', '30');
}

export const forecastFlags = {
  slice: flag('multiples of 30s that divide a day, such as 1m,5m,15m,1h,2h', (text) => {
    const lengths = listOf(text).map((item) => parsePositiveDuration(item, '--slice'));
    const fits = lengths.every((length) => length % 30_000 === 0 && 86_400_000 % length === 0);
    return fits ? [...new Set(lengths)].sort((a, b) => a - b) : undefined;
  }),
  forecastDays: wholeNumber(1, 366),
};

/** Forecasts, if they are reported. */
export async function forecastsOf(
  flags: ReportFlags & z.infer<z.ZodMiniObject<typeof forecastFlags>>,
  inputs: readonly string[],
): Promise<Forecasts | undefined> {
  if (!isReported(flags, 'forecast')) return undefined;
  const { Forecasts } = await import('../forecast/forecasts.js');
  const { FORECAST_FORMATS } = await import('../forecast/formats.js');
  const sink = reportSink(flags, 'forecast', FORECAST_FORMATS, inputs);
  return new Forecasts({ slices: flags.slice, days: flags.forecastDays, sink });
}

import { formatDuration } from '../dstream/duration.js';
import { group } from '../settings/setting.js';
import { durations, mapped, oneOf, refusal, wholeNumber } from '../settings/value-types.js';

const slices = mapped(durations, (lengths, where) => {
  const odd = lengths.find((length) => length % 30_000 !== 0 || 86_400_000 % length !== 0);
  if (odd) throw refusal(where, 'multiples of 30s that divide a day, such as 1m,5m,15m,1h,2h', formatDuration(odd));
  return lengths;
});

const MODELS = ['debs', 'learned'] as const;
export type ForecastModel = (typeof MODELS)[number];

export const FORECAST_SETTINGS = group('Forecasts', 'forecast.md', {
  slice: { type: slices, default: '5m', help: 'the lengths of the slices that are forecast; a comma list' },
  forecastModel: {
    type: oneOf('model', MODELS),
    default: 'debs',
    help: "debs, the challenge's formula, or learned, from each plug's own past",
  },
  forecastDays: { type: wholeNumber('count', 1, 366), default: 30, help: 'how many earlier days a forecast looks at' },
});

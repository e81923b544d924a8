import * as z from 'zod';
import type { Forecasts } from '../../forecast/forecasts.js';
import { type JobView, normalName } from '../../pipeline/view/job-view.js';
import { failure } from '../api.js';
import { type App, HttpError } from '../app.js';
import type { TimeBudget } from '../time-budget.js';

const name = z.union([z.number(), z.string()]);
const maybe = z.number().nullable();
const errors = z.object({ count: z.int(), forecast: maybe, same_as_now: maybe });
const outlook = z.object({
  slice: z.string().describe('A duration, such as 5m'),
  slice_seconds: z.number(),
  time: maybe.describe('When the latest forecast was made'),
  slice_start: maybe.describe('The start of the slice that it is for'),
  watts: maybe.describe('Null when the house had no reading in the running slice'),
  plugs: z.array(z.object({ household: name, plug: name, watts: z.number() })),
  history: z
    .object({ times: z.array(z.number()), actual: z.array(maybe), forecast: z.array(maybe) })
    .describe("The starts of up to 96 slices, with the house's mean and the last forecast for each"),
  error: z.object({ houses: errors, plugs: errors }).describe('Mean absolute errors over all houses and all plugs'),
});
const houseForecasts = z.object({ enabled: z.boolean(), slices: z.array(outlook) });

export type HouseForecasts = z.infer<typeof houseForecasts>;

export function addForecastRoute(app: App, view: JobView, forecasts: Forecasts | undefined, budget: TimeBudget): void {
  const schema = {
    summary: "A house's load forecasts, for each slice length. Needs --report forecast",
    params: z.object({ house: z.string() }),
    response: { 200: houseForecasts, 404: failure },
  };
  app.get('/api/forecasts/:house', { schema }, ({ params, url }) => {
    const house = view.job.registry.indexOfHouse(normalName(params.house));
    if (house === undefined)
      throw new HttpError(404, 'no readings have come from that house; /api/results lists the houses');
    return budget.share(url, () => ({ enabled: forecasts !== undefined, slices: forecasts?.outlooks(house) ?? [] }));
  });
}

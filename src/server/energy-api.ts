// The shapes of the routes for energy and loads. Times are Unix seconds, durations seconds, and loads watts.
import * as z from 'zod';
import { maybe, name } from './api.js';
import { alert } from './routes/alerts.js';

const plugName = z.object({ house: name, household: name, plug: name });
const kept = z.object({
  source: z.enum(['archive', 'memory']),
  first: maybe.describe('The start of all that is kept, of any plug'),
  last: maybe.describe('Its end'),
});

const usage = z.object({
  kwh: z.number().describe('Over all the periods. What is produced counts as negative'),
  cost: maybe.describe('Null without a tariff'),
  observed: z
    .number()
    .describe("The share of the periods' time in which the load is known; for a sum, its plugs' mean"),
  standby_watts: maybe.describe('Null with under 12 hours observed in the last 7 days of the periods'),
  standby_kwh_per_year: maybe,
  standby_cost_per_year: maybe,
  by_period: z
    .object({ kwh: z.array(maybe), cost: z.array(maybe), observed: z.array(z.number()) })
    .describe('One value for each of periods. kwh is null where nothing was observed'),
});

export const energy = z.object({
  period: z.enum(['day', 'month']),
  timezone: z.string(),
  tariff: z
    .object({
      currency: z.string().nullable(),
      price: z.number(),
      periods: z.array(z.object({ from: z.string(), to: z.string(), price: z.number() })),
      timezone: z.string().describe("The job's, or else the one that was asked for"),
    })
    .nullable(),
  ...kept.shape,
  periods: z
    .array(
      z.object({ period: z.string().describe('Such as 2026-03-29 or 2026-03'), start: z.number(), end: z.number() }),
    )
    .describe('Oldest first, with none left out'),
  total: usage.describe('Of all plugs that match, on every page'),
  house_count: z.int(),
  houses: z.array(z.object({ house: name, plugs: z.int(), ...usage.shape })).describe('From offset, up to limit'),
  plug_count: z.int(),
  plugs: z.array(z.object({ ...plugName.shape, ...usage.shape })).describe('From offset, up to limit'),
});

export const loads = z.object({
  ...plugName.shape,
  ...kept.shape,
  from: z.number().describe('Bucket i starts at from + i * step'),
  to: z.number(),
  step: z.number(),
  coarse_until: maybe.describe('Before this time, a bucket has the figures of its whole quarter of an hour'),
  min: z.array(maybe).describe('Null in an outage, like max and mean'),
  max: z.array(maybe),
  mean: z.array(maybe).describe('Weighted by time'),
  alerts: z.array(alert).describe("The plug's alerts that overlap these times, oldest first; at most the last 500"),
});

export const housePlugs = z.object({
  house: name,
  time: maybe.describe("The job's latest, or the end of its recording"),
  timezone: z.string(),
  today: z.string().nullable().describe('The local day of that time'),
  currency: z.string().nullable(),
  threshold: maybe,
  load: maybe.describe("The sum over all of the house's plugs, like kwh_today and cost_today"),
  kwh_today: maybe,
  cost_today: maybe,
  recent_from: maybe.describe("Value i of a plug's recent starts at recent_from + i * recent_step"),
  recent_step: z.number(),
  plug_count: z.int(),
  plugs: z
    .array(
      z.object({
        household: name,
        plug: name,
        load: maybe.describe('Null while it is not known'),
        last_seen: maybe,
        level: maybe.describe('Null when the plug has no reading in the window'),
        outlier: z.boolean().nullable(),
        open_alerts: z.int(),
        kwh_today: maybe,
        cost_today: maybe,
        recent: z.array(maybe).describe('Its mean loads over the last 24 hours'),
      }),
    )
    .describe('By name, from offset, up to limit'),
});

export type Usage = z.infer<typeof usage>;
export type Energy = z.infer<typeof energy>;
export type Loads = z.infer<typeof loads>;
export type HousePlugs = z.infer<typeof housePlugs>;

// The shapes of the HTTP and WebSocket API. Times are Unix seconds, durations seconds, and loads watts.
import * as z from 'zod';
import { OUTCOMES } from '../pipeline/view/job-view.js';

export const name = z.union([z.number(), z.string()]).describe('A number when the name is one');
export const maybe = z.number().nullable();
const model = z.string().describe('A model, such as median or p90');
const window = z.string().describe('A duration, such as 1h');

export const failure = z.object({ error: z.string() });
export const seriesQuery = z.object({ model: model.optional(), window: window.optional() });

const houseCounts = z.object({ house: name, plugs: z.int(), outliers: z.int(), percent: maybe });
export const resultRow = z.object({
  window_start: z.number(),
  window_end: z.number(),
  model,
  ...houseCounts.shape,
  threshold: maybe,
});

export const series = z.object({
  model,
  window,
  window_seconds: z.number(),
  window_end: maybe,
  threshold: maybe,
  readings: z.int(),
  fill: z.number().describe('How full the window is, from 0 to 1'),
  houses: z.array(houseCounts),
});

export const history = z.object({
  times: z.array(z.number()),
  series: z.array(z.object({ model, window, values: z.array(maybe) })),
});

export const plug = z.object({
  plug: name,
  level: maybe.describe('Null when the plug has no reading in the window'),
  outlier: z.boolean().nullable(),
  last_load: maybe,
  last_seen: maybe,
  recent: z.array(maybe).describe('Its last load at each of recent_times'),
});

export const house = z.object({
  house: name,
  model,
  window,
  window_end: maybe,
  threshold: maybe,
  results: z.array(resultRow).describe('Its latest row for every model and window'),
  history: history.describe('Its percent over time'),
  known_plugs: z.int().describe('All of its plugs, of which households has those from offset to offset + limit'),
  recent_times: z.array(z.number()),
  households: z.array(z.object({ household: name, plugs: z.array(plug) })),
});

export const batch = z.object({
  number: z.int(),
  time: z.number().describe("The batch's end"),
  rows: z.int(),
  processing_seconds: z.number(),
  scheduling_delay_seconds: z.number(),
  total_delay_seconds: z.number(),
});

export const status = z.object({
  state: z.enum(['waiting', 'running', 'ended']),
  keeping_up: z.boolean(),
  interval_seconds: z.number(),
  rows_per_second: z.number().describe('Load rows a second of wall time'),
  rows: z.record(z.enum(OUTCOMES), z.int()),
  plugs: z.int(),
  only_house: name.nullable().describe('The house that all plugs are in, or null if there are several'),
  has_readings: z.boolean().describe("False for a cluster's combiner, which has no loads or energy to show"),
  timezone: z.string().nullable().describe("The job's --timezone"),
  note: z.string().nullable().describe('What a reader must know of the readings, such as that they are made up'),
  warnings: z
    .array(z.object({ kind: z.string(), message: z.string() }))
    .describe('What is or lately was wrong with a clock'),
  held_back_by: z
    .array(z.object({ name: z.string(), cause: z.string(), seconds: z.number() }))
    .describe('The sources, partitions and outputs that results have been waiting for, for 5 s or more'),
  clock: z.object({
    steps: z.int().describe("Of this machine's clock, in this run"),
    offset_seconds: z.number().describe('How far that clock is ahead of the time that the job goes by'),
  }),
  sources: z.array(
    z.object({
      name: z.string(),
      state: z.enum(['connecting', 'active', 'idle', 'blocked', 'ended']),
      reached: maybe.describe('Its latest event time'),
      lag_seconds: maybe.describe('How far its event time is behind that of the leading source'),
      silent_seconds: z.number().describe('Wall time since it was last heard'),
      buffered: z.int(),
      late: z.int(),
    }),
  ),
  checkpoint: z
    .object({ age_seconds: maybe, duration_seconds: maybe, batch_time: maybe })
    .nullable()
    .describe('Null without --checkpoint; its fields are null before the first commit'),
  memory_bytes: z.int(),
  uptime_seconds: z.number(),
});

export type Series = z.infer<typeof series>;
export type History = z.infer<typeof history>;
export type Plug = z.infer<typeof plug>;
export type House = z.infer<typeof house>;
export type Batch = z.infer<typeof batch>;
export type Status = z.infer<typeof status>;

/** What `/ws` sends. A snapshot replaces all that the client knows; an update's batches follow those that it has. */
export type LiveMessage = { status: Status; series: Series[]; batches: Batch[] } & (
  | { type: 'snapshot'; thresholds: History }
  | { type: 'update' }
);

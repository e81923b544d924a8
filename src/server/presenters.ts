// From the job's view to the API's shapes.
import { formatDuration, type JobView, jsonName, percentOf, resultRows } from '../pipeline/view/job-view.js';
import type { Batch, History, House, Plug, Series, Status } from './api.js';

const per = (divisor: number) => (value: number | undefined) => (value === undefined ? null : value / divisor);
const thousandths = per(1000);
const hundredths = per(100);
const tenThousandths = per(10_000);
const toSeconds = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1e6;

export function presentSeries(view: JobView): Series[] {
  return view.series.map(({ model, window, result, readings, fill }) => ({
    model,
    window: formatDuration(window),
    window_seconds: window / 1000,
    window_end: thousandths(result?.end),
    threshold: tenThousandths(result?.threshold),
    readings,
    fill,
    houses: (result?.houses ?? []).map((row) => ({
      ...row,
      house: jsonName(row.house),
      percent: hundredths(percentOf(row)),
    })),
  }));
}

function presentHistory(view: JobView, valuesOf: (series: number) => (number | null)[]): History {
  return {
    times: view.history.times.map((time) => time / 1000),
    series: view.job.series.map(({ model, window }, i) => ({
      model,
      window: formatDuration(window),
      values: valuesOf(i),
    })),
  };
}

export function presentThresholds(view: JobView): History {
  return presentHistory(view, (series) => view.history.thresholds(series).map(tenThousandths));
}

export function presentBatches(view: JobView, after: number = 0): Batch[] {
  return view.batches.latest
    .filter(({ number }) => number > after)
    .map((batch) => ({
      number: batch.number,
      time: batch.time / 1000,
      rows: batch.records,
      processing_seconds: toSeconds(batch.processingTime),
      scheduling_delay_seconds: toSeconds(batch.schedulingDelay),
      total_delay_seconds: toSeconds(batch.totalDelay),
    }));
}

export function presentStatus(view: JobView): Status {
  const { context, registry, hasCheckpoint, clock, holdups } = view.job;
  const { sources, lastCheckpoint: last } = context;
  const lead = Math.max(...sources.map(({ reached }) => reached ?? -Infinity));
  const checkpoint = {
    age_seconds: thousandths(context.checkpointAge && Math.round(context.checkpointAge)),
    duration_seconds: last ? toSeconds(last.duration) : null,
    batch_time: thousandths(last?.batchTime),
  };
  return {
    state: view.phase === 'ended' ? 'ended' : view.time === undefined ? 'waiting' : 'running',
    keeping_up: view.phase === 'ended' || !view.batches.isBehind,
    interval_seconds: context.batchInterval / 1000,
    rows_per_second: view.phase === 'ended' ? 0 : Math.round(10 * view.batches.inputRate) / 10,
    rows: view.job.counts(),
    plugs: registry.size,
    only_house: registry.houseOrder.length === 1 ? jsonName(registry.houses[registry.houseOrder[0]]) : null,
    has_readings: !view.job.onlyCombines,
    timezone: view.job.timezone ?? null,
    note: view.job.note ?? null,
    warnings: clock?.warnings ?? [],
    held_back_by: holdups.current.map(({ name, cause, duration }) => ({
      name,
      cause,
      seconds: Math.round(duration / 1000),
    })),
    clock: { steps: clock?.steps ?? 0, offset_seconds: Math.round((clock?.offset ?? 0) / 1000) },
    sources: sources.map(({ name, state, reached, silence, buffered, late }) => ({
      name,
      state,
      reached: thousandths(reached),
      lag_seconds: reached === undefined ? null : (lead - reached) / 1000,
      silent_seconds: toSeconds(silence),
      buffered,
      late,
    })),
    checkpoint: hasCheckpoint ? checkpoint : null,
    memory_bytes: process.memoryUsage.rss(),
    uptime_seconds: Math.round(process.uptime()),
  };
}

export function presentHouse(view: JobView, house: number, series: number, offset: number, limit: number): House {
  const name = view.job.registry.houses[house];
  const all = view.series;
  const { model, window, result } = all[series];
  const { total, plugs } = view.plugs(house, series, offset, offset + limit);
  const households = new Map<string, Plug[]>();
  for (const { household, plug, level, isOutlier, lastLoad, lastSeen, recent } of plugs) {
    if (!households.has(household)) households.set(household, []);
    households.get(household)?.push({
      plug: jsonName(plug),
      level: tenThousandths(level && Math.round(10 * level)),
      outlier: isOutlier ?? null,
      last_load: thousandths(lastLoad),
      last_seen: thousandths(lastSeen),
      recent: recent.map(thousandths),
    });
  }
  return {
    house: jsonName(name),
    model,
    window: formatDuration(window),
    window_end: thousandths(result?.end),
    threshold: tenThousandths(result?.threshold),
    results: all.flatMap(({ result: one }) =>
      one ? resultRows({ ...one, houses: one.houses.filter((row) => row.house === name) }) : [],
    ),
    history: presentHistory(view, (i) => view.history.percents(i, house).map(hundredths)),
    known_plugs: total,
    recent_times: view.recent.times.map((time) => time / 1000),
    households: [...households].map(([household, own]) => ({ household: jsonName(household), plugs: own })),
  };
}

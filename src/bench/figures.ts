import type { Percents, TimedBatch, Trial } from './trial.js';

const FRESH_MS = 1000;
const STALE_AFTER_MS = 15_000;
/** How unevenly timers and the sender's reads deliver rows, in wall milliseconds. */
const JITTER_MS = 20;

export interface Spread {
  readonly p50: number;
  readonly p99: number;
  readonly max: number;
}

export type Instability = 'slow' | 'delayed' | 'rising';

/** One setting's measurements, named as the JSON report has them. */
export interface Figures {
  readonly rows_per_second: number;
  readonly max_speed: number;
  readonly paced_batches: number;
  readonly processing_ms: Spread;
  readonly scheduling_delay_ms: Spread;
  readonly peak_memory_bytes: number;
  readonly stable: boolean;
  readonly instability: readonly Instability[];
  /** From 0 to 1. */
  readonly freshness: number;
}

export interface Disagreement {
  /** The result rows that were compared, and those whose percent is not the median's. */
  readonly rows: number;
  readonly differing: number;
  readonly share: number;
  /** The mean distance from the median's percent over all rows, in percentage points. */
  readonly mean_points: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** By nearest rank, so each figure is a time that some batch took. */
export function spreadOf(values: readonly number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const rank = (percent: number): number => sorted[Math.ceil((percent * sorted.length) / 100) - 1];
  return { p50: rank(50), p99: rank(99), max: rank(100) };
}

/** Of a result that is `age` milliseconds old. */
export function freshnessAt(age: number): number {
  return Math.min(1, Math.max(0, 1 - (age - FRESH_MS) / STALE_AFTER_MS));
}

export function figuresOf({ sprint, paced, peakBytes }: Trial, interval: number, speed: number): Figures {
  const [start, ...timed] = sprint;
  const last = timed.at(-1);
  if (!last || paced.length === 0) throw new Error('no batch ran in a timed stretch; raise --duration');
  const wall = last.finishedAt - start.finishedAt;
  const times = paced.map((batch) => batch.processingTime);
  const delays = paced.map((batch) => batch.schedulingDelay);
  const lags = lagsOf(paced, speed);
  const maxSpeed = (last.time - start.time) / wall;
  const budget = interval / speed;
  const [[earlyDelay, lateDelay], [earlyLag, lateLag]] = [delays, lags].map(floorsOf);
  const instability: Instability[] = [];
  if (maxSpeed < speed || sum(times) >= budget * times.length) instability.push('slow');
  if (lateDelay > budget + JITTER_MS && lateDelay >= earlyDelay) instability.push('delayed');
  if (lateLag - earlyLag > budget + JITTER_MS) instability.push('rising');
  const ages = paced.map((batch, i) => interval + Math.max(batch.totalDelay, lags[i]));
  return {
    rows_per_second: (1000 * sum(timed.map((batch) => batch.records))) / wall,
    max_speed: maxSpeed,
    paced_batches: paced.length,
    processing_ms: spreadOf(times),
    scheduling_delay_ms: spreadOf(delays),
    peak_memory_bytes: peakBytes,
    stable: instability.length === 0,
    instability,
    freshness: sum(ages.map(freshnessAt)) / ages.length,
  };
}

/**
 * How long after its end was due each batch finished, taking the most punctual closing as on time. Unlike the
 * scheduling delay, this sees a backlog that waits in the sockets.
 */
function lagsOf(batches: readonly TimedBatch[], speed: number): number[] {
  const offsets = batches.map(({ finishedAt, time }) => finishedAt - (time - batches[0].time) / speed);
  const onTime = offsets.reduce((least, offset, i) => Math.min(least, offset - batches[i].totalDelay), Infinity);
  return offsets.map((offset) => offset - onTime);
}

/** The least value of the first third, and that of the last. A backlog that drains lifts neither. */
function floorsOf(values: readonly number[]): number[] {
  const third = Math.ceil(values.length / 3);
  return [values.slice(0, third), values.slice(-third)].map((part) => part.reduce((a, b) => Math.min(a, b)));
}

/** All models of one interval and window have rows for the same batches and houses. */
export function disagreementOf(model: Percents, median: Percents): Disagreement {
  let [rows, differing, hundredths] = [0, 0, 0];
  for (const [end, exact] of median) {
    const own = model.get(end);
    if (own?.length !== exact.length) throw new Error('the recording changed between replays; bench a finished one');
    rows += exact.length;
    for (const [house, percent] of exact.entries()) {
      differing += Number(own[house] !== percent);
      hundredths += Math.abs(own[house] - percent);
    }
  }
  return { rows, differing, share: differing / (rows || 1), mean_points: hundredths / 100 / (rows || 1) };
}

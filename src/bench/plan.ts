import { formatDuration, parseMultiple } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';

/** Wall time in which the backlog of the sprint drains, before paced batches count. */
const SETTLE_MS = 500;
/** The sprint's length in paced stretches. At full speed, a shorter one would be over too soon to be timed. */
const SPRINT_STRETCHES = 15;
/** A trend needs a first, a middle and a last batch. */
const FEWEST_BATCHES = 3;

/** What to measure. Lengths are milliseconds of recorded time. */
export interface Plan {
  readonly intervals: readonly number[];
  readonly models: readonly string[];
  readonly windows: readonly number[];
  /** The paced stretch's multiple of real time, and its length. */
  readonly speed: number;
  readonly duration: number;
}

export interface Setting {
  readonly interval: number;
  readonly model: string;
  readonly window: number;
}

/**
 * Where each part of a replay ends, in the recording's Unix milliseconds.
 *
 *     | fill: full speed | sprint: full speed, timed | settle: paced | paced, timed |
 *                      filled                     sprinted        settled          end
 */
export interface Phases {
  readonly filled: number;
  readonly sprinted: number;
  readonly settled: number;
  readonly end: number;
}

export function phasesOf({ speed, duration }: Plan, window: number, first: number): Phases {
  const filled = first + window;
  const sprinted = filled + SPRINT_STRETCHES * duration;
  const settled = sprinted + Math.ceil((SETTLE_MS * speed) / 1000) * 1000;
  return { filled, sprinted, settled, end: settled + duration };
}

/** The recorded time that the longest replay covers. */
export function spanOf(plan: Plan): number {
  return phasesOf(plan, Math.max(...plan.windows), 0).end;
}

/** Refuses now what would otherwise fail after a minute of measuring. */
export function checkPlan({ intervals, windows, duration }: Plan): void {
  for (const window of windows) {
    for (const interval of intervals) parseMultiple(window, '--window', interval, 'interval');
  }
  const least = FEWEST_BATCHES * Math.max(...intervals);
  if (duration >= least) return;
  throw new ConfigurationError(
    `--duration ${formatDuration(duration)} holds fewer than ${FEWEST_BATCHES} of the longest interval; ` +
      `give at least ${formatDuration(least)}`,
  );
}

import { availableParallelism, cpus } from 'node:os';
import { formatDuration } from '../dstream/duration.js';
import { disagreementOf, figuresOf } from './figures.js';
import type { Plan, Setting } from './plan.js';
import type { Recording } from './recording.js';
import { type Measured, type Scored, scoreAll, type Weights } from './score.js';
import { runTrial, type Trial } from './trial.js';

/** A whole run, named as its JSON has it. */
export interface Report {
  readonly version: 1;
  readonly recording: string;
  readonly machine: { readonly cpu: string; readonly cores: number; readonly node: string };
  readonly paced: { readonly speed: number; readonly duration_ms: number };
  readonly weights: Weights;
  /** By window, interval and model. */
  readonly settings: readonly Scored[];
}

export interface BenchOptions {
  readonly weights: Weights;
  readonly stop: AbortSignal;
  /** Takes a line of progress before each replay. */
  readonly notice: (message: string) => void;
}

/** Measures the plan's settings one at a time, so that none takes a core from another. */
export async function bench(plan: Plan, recording: Recording, options: BenchOptions): Promise<Report> {
  // The median runs even when it was not asked for, since the others are compared with it.
  const replays = plan.windows.length * plan.intervals.length * new Set([...plan.models, 'median']).size;
  let begun = 0;
  const replay = (setting: Setting): Promise<Trial> => {
    const { model, window, interval } = setting;
    options.notice(`[${++begun}/${replays}] ${model} over ${formatDuration(window)} every ${formatDuration(interval)}`);
    return runTrial(plan, recording, setting, options.stop);
  };
  const settings: Scored[] = [];
  for (const window of plan.windows) {
    const measured: Measured[] = [];
    for (const interval of plan.intervals) {
      const median = await replay({ window, interval, model: 'median' });
      for (const model of plan.models) {
        const trial = model === 'median' ? median : await replay({ window, interval, model });
        measured.push({
          window_ms: window,
          interval_ms: interval,
          model,
          ...figuresOf(trial, interval, plan.speed),
          disagreement: disagreementOf(trial.percents, median.percents),
        });
      }
    }
    settings.push(...scoreAll(measured, options.weights));
  }
  return {
    version: 1,
    recording: recording.input.name,
    machine: { cpu: cpus()[0]?.model ?? 'unknown', cores: availableParallelism(), node: process.versions.node },
    paced: { speed: plan.speed, duration_ms: plan.duration },
    weights: options.weights,
    settings,
  };
}

import { availableParallelism, cpus } from 'node:os';
import { formatDuration } from '../dstream/duration.js';
import { compare, type Replay } from './compare.js';
import type { Plan } from './plan.js';
import type { Judged } from './recommend.js';
import type { Recording } from './recording.js';
import { runTrial } from './trial.js';
import type { Weights } from './weights.js';

/** A whole run, named as its JSON has it. */
export interface Report {
  readonly version: 1;
  readonly recording: string;
  readonly machine: { readonly cpu: string; readonly cores: number; readonly node: string };
  readonly paced: { readonly speed: number; readonly duration_ms: number };
  readonly weights: Weights;
  /** By window, interval and model. */
  readonly settings: readonly Judged[];
}

export interface BenchOptions {
  readonly weights: Weights;
  readonly stop: AbortSignal;
  /** Takes a line of progress before each replay. */
  readonly notice: (message: string) => void;
}

/** Measures the plan's settings one at a time, so that none takes a core from another. */
export async function bench(plan: Plan, recording: Recording, options: BenchOptions): Promise<Report> {
  const replays = plan.windows.length * plan.intervals.length * new Set([...plan.models, 'median']).size;
  let begun = 0;
  const replay: Replay = (setting, trial) => {
    const { model, window, interval } = setting;
    const count = trial === 1 ? `${++begun}/${replays}` : `trial ${trial}`;
    options.notice(`[${count}] ${model} over ${formatDuration(window)} every ${formatDuration(interval)}`);
    return runTrial(plan, recording, setting, options.stop);
  };
  const settings: Judged[] = [];
  for (const window of plan.windows) settings.push(...(await compare(plan, window, options.weights, replay)));
  return {
    version: 1,
    recording: recording.input.name,
    machine: { cpu: cpus()[0]?.model ?? 'unknown', cores: availableParallelism(), node: process.versions.node },
    paced: { speed: plan.speed, duration_ms: plan.duration },
    weights: options.weights,
    settings,
  };
}

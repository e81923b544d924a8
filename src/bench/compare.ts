import { disagreementOf, type Figures, figuresOf } from './figures.js';
import { joinTrials, type Measured } from './measured.js';
import type { Plan, Setting } from './plan.js';
import { inDoubt, type Judged, recommend } from './recommend.js';
import { type Scored, scoreAll } from './score.js';
import type { Trial } from './trial.js';
import type { Weights } from './weights.js';

const MOST_TRIALS = 3;

/** `trial` counts from 1 for each setting. */
export type Replay = (setting: Setting, trial: number) => Promise<Trial>;

interface Entry {
  readonly setting: Setting;
  readonly disagreement: Measured['disagreement'];
  readonly trials: Figures[];
}

/** Tries each setting of one window, and again those that are in doubt. */
export async function compare(plan: Plan, window: number, weights: Weights, replay: Replay): Promise<Judged[]> {
  const entries = await firstTrials(plan, window, replay);
  const score = (): Scored[] => scoreAll(entries.map(measuredOf), weights, plan.speed);
  for (;;) {
    const scored = score();
    const open = inDoubt(scored, weights).filter(({ trials }) => trials < MOST_TRIALS);
    if (open.length === 0) return recommend(scored, weights);
    // In turns, so that a slow spell of the machine does not fall on one setting alone.
    for (const { setting, trials } of open.map((one) => entries[scored.indexOf(one)])) {
      trials.push(figuresOf(await replay(setting, trials.length + 1), setting.interval, plan.speed));
    }
  }
}

async function firstTrials({ intervals, models, speed }: Plan, window: number, replay: Replay): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const interval of intervals) {
    // The median runs even when it was not asked for, since the others are compared with it.
    const median = await replay({ window, interval, model: 'median' }, 1);
    for (const model of models) {
      const setting = { window, interval, model };
      const trial = model === 'median' ? median : await replay(setting, 1);
      const disagreement = disagreementOf(trial.percents, median.percents);
      entries.push({ setting, disagreement, trials: [figuresOf(trial, interval, speed)] });
    }
  }
  return entries;
}

function measuredOf({ setting: { window, interval, model }, disagreement, trials }: Entry): Measured {
  return { window_ms: window, interval_ms: interval, model, ...joinTrials(trials), disagreement };
}

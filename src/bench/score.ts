import { ConfigurationError } from '../dstream/errors.js';
import { quoted } from '../readings/errors.js';
import type { Disagreement, Figures } from './figures.js';

export const CRITERIA = ['speed', 'memory', 'freshness', 'accuracy'] as const;
export type Weights = Readonly<Record<(typeof CRITERIA)[number], number>>;

export interface Measured extends Figures {
  readonly window_ms: number;
  readonly interval_ms: number;
  readonly model: string;
  readonly disagreement: Disagreement;
}

export interface Scored extends Measured {
  /** From 0 to 1. */
  readonly score: number;
  readonly recommended: boolean;
}

/** Such as `speed=1,accuracy=3`. A criterion that is left out counts for nothing. */
export function parseWeights(text: string): Weights {
  const weights = { speed: 0, memory: 0, freshness: 0, accuracy: 0 };
  for (const item of text.split(',')) {
    const [, name, amount] = /^([a-z]+)=(\d{1,9}(?:\.\d+)?)$/.exec(item.trim()) ?? [];
    const criterion = CRITERIA.find((known) => known === name);
    if (!criterion) {
      throw new ConfigurationError(
        `--weights has ${quoted(item)}; write NAME=NUMBER, with a number of 0 or more and one of ${CRITERIA.join(', ')}`,
      );
    }
    weights[criterion] = Number(amount);
  }
  if (CRITERIA.some((criterion) => weights[criterion] > 0)) return weights;
  throw new ConfigurationError('--weights are all 0; raise at least one');
}

/** Scores one window's settings against each other, and recommends the best that is stable. */
export function scoreAll(settings: readonly Measured[], weights: Weights): Scored[] {
  const fastest = Math.max(...settings.map((one) => one.max_speed));
  const leanest = Math.min(...settings.map((one) => one.peak_memory_bytes));
  const weigh = (merits: Weights): number => CRITERIA.reduce((sum, name) => sum + weights[name] * merits[name], 0);
  const perfect = weigh({ speed: 1, memory: 1, freshness: 1, accuracy: 1 });
  const scores = settings.map(
    (one) =>
      weigh({
        speed: one.max_speed / fastest,
        memory: leanest / one.peak_memory_bytes,
        freshness: one.freshness,
        accuracy: 1 - one.disagreement.share,
      }) / perfect,
  );
  const best = Math.max(...scores.filter((_, i) => settings[i].stable));
  const chosen = scores.findIndex((score, i) => settings[i].stable && score === best);
  return settings.map((one, i) => ({ ...one, score: scores[i], recommended: i === chosen }));
}

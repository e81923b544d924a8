import { formatDuration } from '../dstream/duration.js';
import type { Measured } from './measured.js';
import { exactMerits, type Scored, weigh } from './score.js';
import { CRITERIA, type Weights } from './weights.js';

export interface Judged extends Scored {
  readonly recommended: boolean;
  /** For the one that is recommended: why, in a sentence. */
  readonly reason?: string;
}

/** Best first, by what no timing can change. Of two that are as true and as fresh, the one with fewer batches wins. */
function byExactMerits<One extends Measured>(settings: readonly One[], weights: Weights): One[] {
  return settings.toSorted((a, b) => {
    const [ofA, ofB] = [a, b].map(exactMerits);
    return (
      weigh(ofB, weights) - weigh(ofA, weights) ||
      ofB.accuracy - ofA.accuracy ||
      ofB.freshness - ofA.freshness ||
      b.interval_ms - a.interval_ms ||
      Number(b.model === 'median') - Number(a.model === 'median')
    );
  });
}

/** The stable settings that no other is sure to outscore, with the one to recommend first. */
function finalists(settings: readonly Scored[], weights: Weights): Scored[] {
  const stable = settings.filter((one) => one.stable);
  const surest = Math.max(...stable.map((one) => one.score_range[0]));
  return byExactMerits(
    stable.filter((one) => one.score_range[1] >= surest),
    weights,
  );
}

/** The settings on which one unlucky trial could change a verdict or the recommendation. */
export function inDoubt(settings: readonly Scored[], weights: Weights): Scored[] {
  const stable = settings.filter((one) => one.stable);
  const close = new Set([...finalists(settings, weights), ...byExactMerits(stable, weights).slice(0, 1)]);
  return settings.filter((one) => !one.stable || (close.size > 1 && close.has(one)));
}

/** Marks the one of a window's settings that is recommended, unless none is stable. */
export function recommend(settings: readonly Scored[], weights: Weights): Judged[] {
  const [best, tied] = finalists(settings, weights);
  const [next] = settings.filter((one) => one.stable && one !== best).sort((a, b) => b.score - a.score);
  return settings.map((one) => {
    if (one !== best) return { ...one, recommended: false };
    const against = tied ? whyNotTied(best, tied) : next ? whyNotNext(best, next, weights) : 'no other is stable';
    return { ...one, recommended: true, reason: `${virtuesOf(best)}; ${against}.` };
  });
}

const nameOf = ({ model, interval_ms }: Measured): string => `${model} every ${formatDuration(interval_ms)}`;

function virtuesOf({ model, disagreement: { share }, max_speed, merits }: Scored): string {
  const truth =
    model === 'median' ? 'is the exact median' : `differs from the median on ${(100 * share).toFixed(1)}% of rows`;
  const speed = `${Number(max_speed.toPrecision(2)).toLocaleString('en')}× real time`;
  return `It ${truth} and sustains about ${speed}${merits.speed === 1 ? ', which is ample' : ''}`;
}

function whyNotTied(best: Scored, tied: Scored): string {
  const [own, other] = [best, tied].map(exactMerits);
  const faults = [
    other.accuracy < own.accuracy && 'differs more from the median',
    other.freshness < own.freshness && 'is less fresh',
    tied.interval_ms < best.interval_ms && 'runs more batches to be no fresher',
  ];
  const fault = faults.find(Boolean) ?? 'is no truer or fresher';
  return `${nameOf(tied)} scores the same within the noise, but ${fault}`;
}

function whyNotNext(best: Scored, next: Scored, weights: Weights): string {
  const lead = (name: keyof Weights): number => weights[name] * (best.merits[name] - next.merits[name]);
  const [widest] = CRITERIA.toSorted((a, b) => lead(b) - lead(a));
  return `the next best, ${nameOf(next)}, falls behind mainly in ${widest}`;
}

import { freshnessAt } from './figures.js';
import type { Measured, Range } from './measured.js';
import { CRITERIA, type Weights } from './weights.js';

/** The multiple of `--speed` beyond which speed earns nothing more. */
export const AMPLE = 2;
/** How far a further trial may fall outside the range of those so far, as a share of the figure. */
const NOISE = { speed: 0.1, memory: 0.1, freshness: 0.005 };

/** Each from 0 to 1. */
export type Merits = Weights;

export interface Scored extends Measured {
  readonly merits: Merits;
  /** From 0 to 1. */
  readonly score: number;
  /** What it would be with the worst and with the best figures that the setting is likely to give. */
  readonly score_range: Range;
}

export function weigh(merits: Merits, weights: Weights): number {
  const sum = (of: (name: keyof Merits) => number): number => CRITERIA.reduce((total, name) => total + of(name), 0);
  return sum((name) => weights[name] * merits[name]) / sum((name) => weights[name]);
}

/** The merits that follow from the setting and the recording, and so are the same in every run. */
export function exactMerits({ interval_ms, disagreement }: Measured): Merits {
  return { speed: 0, memory: 0, freshness: freshnessAt(interval_ms), accuracy: 1 - disagreement.share };
}

/** Scores one window's settings against each other. */
export function scoreAll(settings: readonly Measured[], weights: Weights, speed: number): Scored[] {
  const leanest = Math.min(...settings.map((one) => one.peak_memory_bytes));
  return settings.map((one) => {
    const meritsOf = (maxSpeed: number, bytes: number, freshness: number): Merits => ({
      speed: Math.min(1, maxSpeed / (AMPLE * speed)),
      memory: Math.min(1, leanest / bytes),
      freshness: Math.min(freshnessAt(one.interval_ms), freshness),
      accuracy: 1 - one.disagreement.share,
    });
    const merits = meritsOf(one.max_speed, one.peak_memory_bytes, one.freshness);
    const [slowest, fastest] = widened(one.range.max_speed, NOISE.speed);
    const [smallest, largest] = widened(one.range.peak_memory_bytes, NOISE.memory);
    const [stalest, freshest] = widened(one.range.freshness, NOISE.freshness);
    const low = weigh(meritsOf(slowest, largest, stalest), weights);
    const high = weigh(meritsOf(fastest, smallest, freshest), weights);
    return { ...one, merits, score: weigh(merits, weights), score_range: [low, high] };
  });
}

const widened = ([least, greatest]: Range, share: number): Range => [least * (1 - share), greatest * (1 + share)];

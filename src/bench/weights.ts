import { ConfigurationError } from '../dstream/errors.js';
import { quoted } from '../readings/errors.js';

export const CRITERIA = ['speed', 'memory', 'freshness', 'accuracy'] as const;
export type Criterion = (typeof CRITERIA)[number];
export type Weights = Readonly<Record<Criterion, number>>;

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

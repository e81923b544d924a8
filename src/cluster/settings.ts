import { crc32 } from 'node:zlib';
import { type ModelChoice, seriesOf } from '../models/model-levels.js';

/** What every worker and combiner of a cluster must agree on. Times are in milliseconds. */
export interface ClusterSettings extends ModelChoice {
  readonly interval: number;
  readonly lateness?: number;
  readonly keepZeros?: boolean;
}

export const longestWindow = ({ windows }: ClusterSettings): number => Math.max(...windows);

export function fingerprintOf(settings: ClusterSettings): number {
  const { interval, lateness = 0, keepZeros = false } = settings;
  const series = seriesOf(settings).map(({ model, window }) => `${model} ${window}`);
  return crc32([interval, lateness, keepZeros, ...series].join());
}

import { crc32 } from 'node:zlib';
import { allSeries } from '../models/model-levels.js';
import type { ModelName, Series } from '../models/results.js';

/** What every worker and combiner of a cluster must agree on. Times are in milliseconds. */
export interface ClusterSettings {
  readonly models: readonly ModelName[];
  readonly windows: readonly number[];
  readonly interval: number;
  readonly lateness?: number;
  readonly keepZeros?: boolean;
}

export const seriesOf = ({ models, windows }: ClusterSettings): Series[] => allSeries(models, windows);

/** Each once, shortest first. */
export const windowsOf = ({ windows }: ClusterSettings): number[] => [...new Set(windows)].sort((a, b) => a - b);

export const longestWindow = ({ windows }: ClusterSettings): number => Math.max(...windows);

export function fingerprintOf(settings: ClusterSettings): number {
  const { interval, lateness = 0, keepZeros = false } = settings;
  const series = seriesOf(settings).map(({ model, window }) => `${model} ${window}`);
  return crc32([interval, lateness, keepZeros, ...series].join());
}

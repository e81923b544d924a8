import { noOutcomes, OUTCOMES, type OutcomeCounts } from './outcomes.js';
import type { Grid } from './resampler.js';

/** What was done to a recording before the job read it, so that the job can account for the rows of the original. */
export interface Preprocessing {
  /** The outcomes that were settled on the way. */
  readonly settled: OutcomeCounts;
  /** Set if it was resampled. All outcomes are then settled, and the job's rows are only grid points. */
  readonly grid?: Grid;
  /** What would have saved a late row. */
  readonly lateMend: string;
}

export const NO_PREPROCESSING: Preprocessing = { settled: noOutcomes(), lateMend: 'raise --lateness' };

/** The outcomes of the original's rows, given those of the rows that the job read. */
export function originalOutcomes({ settled, grid }: Preprocessing, own: OutcomeCounts): OutcomeCounts {
  const counts = { ...settled };
  if (!grid) for (const outcome of OUTCOMES) counts[outcome] += own[outcome];
  return counts;
}

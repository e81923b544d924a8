import type { Holding } from './holds.js';
import { noOutcomes, OUTCOMES, type OutcomeCounts } from './outcomes.js';

/** What was done to a recording before the job read it, so that the job can account for the rows of the original. */
export interface Preprocessing {
  /** The outcomes that were settled on the way. */
  readonly settled: OutcomeCounts;
  /** Whether those are all. */
  readonly isSettled?: boolean;
  /** How its loads are to be held, if they are. */
  readonly holding?: Holding;
  /** What would have saved a late row. */
  readonly lateMend: string;
}

export const NO_PREPROCESSING: Preprocessing = { settled: noOutcomes(), lateMend: 'raise --lateness' };

/** The outcomes of the original's rows, given those of the rows that the job read. */
export function originalOutcomes({ settled, isSettled }: Preprocessing, own: OutcomeCounts): OutcomeCounts {
  const counts = { ...settled };
  if (!isSettled) for (const outcome of OUTCOMES) counts[outcome] += own[outcome];
  return counts;
}

import { noOutcomes, OUTCOMES, type OutcomeCounts } from './outcomes.js';
import type { Grid } from './resampler.js';

/** What was done to a recording before the job read it, so that the job can account for the rows of the original. */
export class Ledger {
  /** The outcomes that were settled on the way. */
  settled: OutcomeCounts = noOutcomes();
  /** Set once the recording is resampled. All outcomes are then settled, and the job's rows are only grid points. */
  grid: Grid | undefined;
  /** What would have saved a late row. */
  lateMend = 'raise --lateness';

  /** The outcomes of the original's rows, given those of the rows that the job read. */
  total(own: OutcomeCounts): OutcomeCounts {
    const counts = { ...this.settled };
    if (!this.grid) for (const outcome of OUTCOMES) counts[outcome] += own[outcome];
    return counts;
  }
}

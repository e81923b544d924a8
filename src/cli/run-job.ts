import type { Job } from '../pipeline/pipeline.js';
import { describeOutcomes, type OutcomeCounts } from '../readings/outcomes.js';
import { notice } from './terminal.js';

/** Runs a job to its end or until `stop` is aborted, then says what became of the rows. */
export async function runJob(job: Job, stop: AbortSignal): Promise<void> {
  await job.run(stop);
  reportOutcomes(job.counts, job.lateMend);
}

function reportOutcomes(counts: OutcomeCounts, lateMend: string): void {
  notice(describeOutcomes(counts));
  if (counts.late > 0) {
    notice(`WARNING: the results leave out ${counts.late} rows that came after their batch had closed; ${lateMend}`);
  }
}

import type { Command } from 'commander';
import * as z from 'zod/mini';
import { totalRows } from '../../readings/outcomes.js';
import { readFlags } from '../flags.js';
import { addInputFlags, inputFlags, openRecording } from '../input-flags.js';
import { addJobFlags, checkpointOption, jobFlags, jobOptions } from '../job-flags.js';
import { FILE_HELP, workersFlag, workersOption } from '../reading-flags.js';
import { runJob } from '../run-job.js';
import { interruption, withStatus } from '../terminal.js';

export function addAnalyze(program: Command): void {
  const command = program
    .command('analyze')
    .description('run the job on a recording, as fast as it can')
    .argument('<files...>', FILE_HELP)
    .addOption(checkpointOption())
    .addOption(workersOption());
  addInputFlags(addJobFlags(command)).action(async (files: string[], given: unknown) => {
    const flags = readFlags(z.object({ ...jobFlags, ...inputFlags, workers: workersFlag }), given);
    const options = await jobOptions(flags, files);
    const { Job } = await import('../../pipeline/pipeline.js');
    const { recordingSource } = await import('../../receiver/recording.js');
    const job = new Job({ ...options, sources: [recordingSource(await openRecording(files, flags), flags.workers)] });
    const stop = interruption();
    const running = runJob(job, stop);
    await (flags.out ? withStatus(() => `${totalRows(job.counts).toLocaleString('en')} rows`, running) : running);
    const mend = flags.checkpoint ? '; run the same command to go on' : '';
    if (stop.aborted)
      throw new Error(`stopped before the end of the recording, so the results are not complete${mend}`);
  });
}

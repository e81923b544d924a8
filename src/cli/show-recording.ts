import { fstatSync } from 'node:fs';
import { formatDuration } from '../dstream/duration.js';
import { createJob, type JobSettings } from '../job/create-job.js';
import { isRecording } from '../job/recordings.js';
import type { JobValues } from '../job/settings.js';
import type { OnProgress } from '../recordings/progress.js';
import { REPORTS } from '../sinks/settings.js';
import { interruption, notice } from './terminal.js';

/** A month has 2.6 million batches of a second, of which the page shows only the last. */
const PAGE_INTERVALS_MS = [60_000, 10_000];

interface Wishes extends Pick<JobValues, 'from' | 'out' | 'outliersOut' | 'checkpoint' | 'report' | 'window'> {
  /** Whether `report` is all that is wanted. */
  readonly choosesReports: boolean;
}

/**
 * `analyze --http`: runs the job with every report on, and serves its page until Ctrl-C.
 * @param watch shows the progress of the work that it is given.
 */
export async function showRecording(
  given: JobSettings,
  wishes: Wishes,
  watch: (work: (onProgress?: OnProgress) => Promise<void>) => Promise<void>,
): Promise<void> {
  // On a terminal, rows would push the address off the screen. The other such device is /dev/null.
  const out = wishes.out ?? (fstatSync(1).isCharacterDevice() ? undefined : '-');
  const report = wishes.choosesReports ? wishes.report : [...new Set([...wishes.report, ...REPORTS])];
  const interval = given.interval ?? intervalForPage({ ...wishes, out });
  let serving: Promise<void> | undefined;
  let isComplete = false;
  await watch(async (onProgress) => {
    const job = await createJob({ ...given, out, report, interval, notice, onProgress });
    let url = '';
    job.onListening((address) => {
      url = address;
      if (interval === undefined) notice('batches are 1s long; with weeks of readings, --interval 1m is far quicker');
    });
    // The progress ends with the recording, and the job only with Ctrl-C.
    await new Promise<void>((resolve, reject) => {
      job.onEnd(() => {
        isComplete = true;
        notice(`the whole recording is at ${url} until you press Ctrl-C`);
        resolve();
      });
      serving = job.run(interruption(() => job.reopenFiles()));
      serving.then(resolve, reject);
    });
  });
  await serving;
  if (!isComplete) notice('stopped before the end of the recording, so the results are not complete');
}

/** A longer one than the default, unless that would change result rows or a checkpoint, or delay a live source. */
function intervalForPage({ from = [], out, outliersOut, checkpoint, report, window }: Wishes): string | undefined {
  const rowsGoTo = report[0] === 'outliers' ? out : outliersOut;
  if (rowsGoTo !== undefined || checkpoint !== undefined || !from.every(isRecording)) return undefined;
  const interval = PAGE_INTERVALS_MS.find((one) => window.every((length) => length % one === 0));
  return interval === undefined ? undefined : formatDuration(interval);
}

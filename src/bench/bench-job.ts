// The entry point of a trial's process: one job, and nothing else to count towards its memory.
import { readFileSync } from 'node:fs';
import { createJob } from '../job/create-job.js';
import { percentOf, type WindowResult } from '../models/results.js';
import { csv } from '../sinks/csv.js';
import type { TimedBatch, Trial, TrialOrder, TrialReply } from './trial.js';

async function measure({ interval, model, window, port, phases }: TrialOrder): Promise<Trial> {
  const format = csv();
  const sprint: TimedBatch[] = [];
  const paced: TimedBatch[] = [];
  const percents = new Map<number, Uint16Array>();
  const write = (results: readonly WindowResult[]): void => {
    // Spelling the rows is part of a real batch's work.
    format.render(results);
    const [{ end, houses }] = results;
    if (end <= phases.filled || end > phases.end) return;
    percents.set(end, new Uint16Array(houses.map((house) => percentOf(house) ?? 0)));
  };
  const from = `replay://127.0.0.1:${port}`;
  const job = await createJob({ from, interval, model, window, wrapSink: () => ({ write, close: async () => {} }) });
  return new Promise((resolve, reject) => {
    const finish = (): void => resolve({ sprint, paced, percents, peakBytes: peakBytes() });
    job.onBatch((statistics) => {
      const batch = { ...statistics, finishedAt: performance.now() };
      if (batch.time <= phases.filled) sprint[0] = batch;
      else if (batch.time <= phases.sprinted) sprint.push(batch);
      else if (batch.time > phases.settled && batch.time <= phases.end) paced.push(batch);
      if (batch.time + interval > phases.end) finish();
    });
    job.run().then(finish, reject);
  });
}

/** Linux carries `maxRSS` over from the parent, so there the kernel's mark for this program alone is read. */
function peakBytes(): number {
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

const reply = (message: TrialReply): void => void process.send?.(message);

process.on('disconnect', () => process.exit());
process.once('message', (order: TrialOrder) => {
  measure(order).then(
    (trial) => reply({ trial }),
    (error: Error) => reply({ error: error.message }),
  );
});

// Times single batches, with the window full. A batch's time covers cleaning, the models and writing CSV; not parsing.
import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { quantile, startNode } from './measure.js';
import { inProject } from './paths.js';
import { generateArgs, START } from './recording.js';
import { atMost, formatScenario, megabytes, under } from './report.js';
import { checkReaches } from './results.js';
import { HOUR } from './scale.js';

/** Pipes `hours` of generated readings through the job. `window` and `interval` are in seconds. */
export async function timeBatches(hours, settings) {
  console.error(`timing batches: ${settings.models.join(', ')}, ${hours} hours of readings`);
  const seconds = hours * HOUR;
  const generator = spawn(process.execPath, generateArgs(seconds), { stdio: ['ignore', 'pipe', 'inherit'] });
  const job = startNode(
    [inProject('bench/timed-job.js'), JSON.stringify({ ...settings, hour: HOUR })],
    generator.stdout,
  );
  const { stdout, peakBytes } = await job.ended.finally(() => generator.kill());
  const { milliseconds, peakBytesByHour, batches, counts } = JSON.parse(stdout);
  checkReaches(settings.out, START + seconds - 2);
  if (batches < seconds / settings.interval - 1 || counts.late + counts.future + counts.invalid > 0) {
    throw new Error(`the job left some of its input out: ${batches} batches, ${JSON.stringify(counts)}`);
  }
  return { p50: quantile(milliseconds, 0.5), p99: quantile(milliseconds, 0.99), peakBytes, peakBytesByHour };
}

async function timeAllModels(hours, window, scratch) {
  const out = join(scratch, 'batches.csv');
  const timed = await timeBatches(hours, { models: ['mean', 'median', 'mean-of-medians'], interval: 1, window, out });
  rmSync(out);
  return timed;
}

let measured;

/** Two days through a 24h window. Measured once, for all scenarios of a run. */
export function fullDay(scratch) {
  measured ??= timeAllModels(48, 24 * HOUR, scratch);
  return measured;
}

export async function benchWindows(_recording, scratch) {
  const hour = await timeAllModels(4, HOUR, scratch);
  const day = await fullDay(scratch);
  const time = (milliseconds) => `${milliseconds.toFixed(3)} ms`;
  const size = (bytes) => `${megabytes(bytes).toFixed(0)} MB`;
  const [early, late] = [24, 42].map((from) => Math.max(...day.peakBytesByHour.slice(from, from + 6)));
  return formatScenario('Full windows: all models, 1s, 40 houses, with the generator running beside the job', [
    ['a batch with 1h, p50', time(hour.p50)],
    ['a batch with 1h, p99', time(hour.p99)],
    ['a batch with 24h, p50', time(day.p50), ...atMost(day.p50 / hour.p50, 1.5)],
    ['a batch with 24h, p99', time(day.p99), ...under(day.p99, 10, 'ms')],
    ['peak memory with 1h, over 4 hours', size(hour.peakBytes), ...under(megabytes(hour.peakBytes), 250, 'MB')],
    ['peak memory with 24h, over 48 hours', size(day.peakBytes)],
    ['peak in hours 42 to 48, against 24 to 30', `${size(late)}, ${size(early)}`, ...atMost(late / early, 1.1)],
  ]);
}

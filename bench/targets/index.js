// The table at the top of docs/performance.md: each path that users take, against its yardstick.
import { fullDay } from '../batches.js';
import { formatTable, megabytes, sizeOf, verdict } from '../report.js';
import { debsRows } from './debs.js';
import { namedRows } from './named.js';
import { sparseRows } from './sparse.js';

const HEADER = ['run', 'figure', 'yardstick', 'its figure', 'ratio', 'target', 'verdict'];
const DAY_MEGABYTES = 350;

export async function benchTargets(recording, scratch) {
  const rows = [];
  for (const measure of [debsRows, namedRows, sparseRows, memoryRows]) {
    // One that fails does not cost the others their figures.
    const failed = (error) => {
      console.error(`bench: ${measure.name} failed: ${error.message}`);
      process.exitCode = 1;
      return [[measure.name, '', '', '', '', '', 'FAILED']];
    };
    rows.push(...(await measure(recording, scratch).catch(failed)));
  }
  return `Whole processes, median and range. The DEBS recording has ${sizeOf(recording)}\n\n${formatTable(HEADER, rows)}`;
}

async function memoryRows(_recording, scratch) {
  const peak = megabytes((await fullDay(scratch)).peakBytes);
  const cells = [`${peak.toFixed(0)} MB`, '', '', '', `at most ${DAY_MEGABYTES} MB`, verdict(peak <= DAY_MEGABYTES)];
  return [['peak memory with a full 24h window, all models, 1s', ...cells]];
}

// A contender is a Node program: a `name`, its `args`, and a `verify(stdout, stderr)` that throws unless the run did
// the whole job.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { measureInTurns } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { checkReaches, rowsIn } from './results.js';
import { HOUR } from './scale.js';

/** The job that most targets name: median, 1h, 6s. */
export const USUAL_JOB = ['--window', `${HOUR}s`, '--interval', '6s'];

export function duckdbScan(recording) {
  return {
    name: 'DuckDB scan (reads and sums only)',
    args: [inProject('bench/peers/duckdb-scan.js'), recording.path],
    verify(stdout) {
      const rows = Number(JSON.parse(stdout).rows);
      if (rows !== recording.rows) throw new Error(`DuckDB read ${rows} of ${recording.rows} rows.`);
    },
  };
}

/** `inspect` is given the path of the results, which are then removed. */
export function analyze(name, recording, scratch, { flags = USUAL_JOB, inspect } = {}) {
  const out = join(scratch, 'results.csv');
  return {
    name,
    args: [PLUGWATCH, 'analyze', recording.path, ...flags, '--out', out],
    verify(_stdout, stderr) {
      if (!new RegExp(`\\b${recording.rows} rows`).test(stderr.replaceAll(',', ''))) {
        throw new Error(`plugwatch did not count ${recording.rows} rows: ${stderr}`);
      }
      checkReaches(out, recording.lastSecond);
      inspect?.(out);
      rmSync(out);
    },
  };
}

let measured;

/** The times of the scan and of the usual job, and the job's `rows`. Measured once, for all scenarios of a run. */
export function baseline(recording, scratch) {
  if (measured) return measured;
  let rows;
  const inspect = (out) => {
    rows ??= rowsIn(out);
  };
  const usualJob = analyze('analyze, median, 1h, 6s', recording, scratch, { inspect });
  const [scan, usual] = measureInTurns([duckdbScan(recording), usualJob], 5);
  measured = { scan, usual, rows };
  return measured;
}

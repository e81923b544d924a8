// A contender is a Node program: a `name`, its `args`, and a `verify(stdout, stderr)` that throws unless the run did
// the whole job. It may have a `timeout` in milliseconds, an untimed `prepare()`, and a `run()` in place of `args`.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { measureInTurns, runNode } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { cachedFile } from './recording.js';
import { checkReaches, checkSameRows, rowsIn } from './results.js';
import { HOUR } from './scale.js';

/** The job that most targets name: median, 1h, 6s. */
export const USUAL_JOB = ['--window', `${HOUR}s`, '--interval', '6s'];

export function duckdbScan(recording, form = 'debs') {
  return {
    name: 'the scan',
    args: [inProject('bench/peers/duckdb-scan.js'), recording.path, form],
    verify(stdout) {
      const rows = Number(JSON.parse(stdout).rows);
      if (rows !== recording.rows) throw new Error(`DuckDB read ${rows} of ${recording.rows} rows.`);
    },
  };
}

export function checkCounted({ rows }, stderr) {
  if (!new RegExp(`^${rows} rows`, 'm').test(stderr))
    throw new Error(`plugwatch did not count ${rows} rows: ${stderr}`);
}

/** `inspect` is given the path of the results, which are then removed. */
export function analyze(name, recording, scratch, { flags = USUAL_JOB, inspect } = {}) {
  const out = join(scratch, 'results.csv');
  return {
    name,
    args: [PLUGWATCH, 'analyze', recording.path, ...flags, '--out', out],
    verify(_stdout, stderr) {
      if (recording.rows !== undefined) checkCounted(recording, stderr);
      checkReaches(out, recording.lastSecond);
      inspect?.(out);
      rmSync(out);
    },
  };
}

/** The usual job in SQL. */
export function sqlArgs(recording, out) {
  return [inProject('bench/peers/duckdb-median.js'), recording.path, `${HOUR}`, '6', out];
}

/** The usual job's result rows as DuckDB finds them. They are kept beside the recording. */
export function exactRows(recording) {
  const path = recording.path.replace(/\.csv$/, `-medians-${HOUR}s.csv`);
  return rowsIn(cachedFile(path, (partial) => runNode(sqlArgs(recording, partial))));
}

let measured;

/** The time of the usual job. Measured once, for all scenarios of a run. */
export async function baseline(recording, scratch) {
  const inspect = (out) => checkSameRows("plugwatch's results", rowsIn(out), exactRows(recording));
  measured ??= await measureInTurns([analyze('analyze, median, 1h, 6s', recording, scratch, { inspect })], 5);
  return measured[0];
}

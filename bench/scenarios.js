// A scenario's contenders are Node programs, and the first is the baseline of the ratios. Each has a `name`, its `args`,
// a `verify(stdout)` that throws unless the run did the whole job, and optionally `targets`.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { measureInTurns } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { formatScenario } from './report.js';

const ROUNDS = 5;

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

function analyze(recording, out, flags, targets) {
  return {
    name: `plugwatch analyze ${flags.join(' ')}`,
    args: [PLUGWATCH, 'analyze', recording.path, ...flags, '--out', out],
    targets,
    verify() {
      const lastRow = readFileSync(out, 'latin1').trimEnd().split('\n').at(-1);
      rmSync(out);
      const windowEnd = Number(lastRow.split(',')[1]);
      if (!(windowEnd > recording.lastSecond)) {
        throw new Error(`plugwatch's results stop before second ${recording.lastSecond}, at: ${lastRow}`);
      }
    },
  };
}

export async function benchAnalyze(recording, scratch) {
  const out = join(scratch, 'results.csv');
  const contenders = [
    duckdbScan(recording),
    analyze(recording, out, ['--interval', '6s'], { ratio: 1, megabytes: 300 }),
  ];
  return formatScenario(
    'Exact median over a 1 h window, every 6 s',
    recording,
    measureInTurns(contenders, ROUNDS),
    ROUNDS,
  );
}

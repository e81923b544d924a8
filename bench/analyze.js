import { join } from 'node:path';
import { analyze, baseline, exactRows, sqlArgs } from './contenders.js';
import { measureInTurns } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { smallRecording } from './recording.js';
import { atLeast, formatScenario, sizeOf, timeOf } from './report.js';
import { checkSameRows, rowsIn } from './results.js';

export async function benchSql(recording, scratch) {
  const [usual, rows] = [await baseline(recording, scratch), exactRows(recording)];
  const out = join(scratch, 'duckdb.csv');
  const contender = {
    name: 'DuckDB, the same job in SQL',
    args: sqlArgs(recording, out),
    verify: () => checkSameRows("DuckDB's results", rowsIn(out), rows),
  };
  const [sql] = await measureInTurns([contender], 1);
  return formatScenario(`The median in SQL: ${sizeOf(recording)}; all ${rows.length} result rows agree`, [
    [usual.name, timeOf(usual)],
    [sql.name, timeOf(sql), ...atLeast(sql.seconds / usual.seconds, 25)],
  ]);
}

export async function benchStartUp(recording, scratch) {
  const help = {
    name: 'plugwatch --help',
    args: [PLUGWATCH, '--help'],
    verify(stdout) {
      if (!stdout.includes('analyze')) throw new Error(`--help does not list the commands: ${stdout}`);
    },
  };
  const nothing = { name: 'an empty Node program', args: [inProject('bench/peers/empty.js')], verify() {} };
  const small = analyze('analyze, 5,000 rows', smallRecording(recording), scratch, { flags: [] });
  const [empty, ...ours] = await measureInTurns([nothing, help, small], 9);
  return formatScenario('Start-up', [
    [empty.name, timeOf(empty)],
    ...ours.map((one) => [one.name, timeOf(one), (one.seconds / empty.seconds).toFixed(2), 'none set']),
  ]);
}

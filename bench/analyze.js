import { join } from 'node:path';
import { analyze, baseline } from './contenders.js';
import { measureInTurns } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { smallRecording } from './recording.js';
import { atLeast, atMost, formatScenario, megabytes, sizeOf, timeOf, under } from './report.js';
import { checkSameRows, rowsIn } from './results.js';
import { HOUR } from './scale.js';

export function benchAnalyze(recording, scratch) {
  const { scan, usual, rows } = baseline(recording, scratch);
  const flags = ['--model', 'all', '--window', `${HOUR}s,${24 * HOUR}s`, '--interval', '6s'];
  const isUsual = (row) => {
    const [start, end, model] = row.split(',', 3);
    return model === 'median' && end - start === HOUR;
  };
  const inspect = (out) => checkSameRows('the 1h median among all models', rowsIn(out).filter(isUsual), rows);
  const contender = analyze('analyze, all models, 1h and 24h, 6s', recording, scratch, { flags, inspect });
  const [all] = measureInTurns([contender], 3);
  return formatScenario(`Whole processes against the scan: ${sizeOf(recording)}`, [
    [scan.name, timeOf(scan)],
    [usual.name, timeOf(usual), ...atMost(usual.seconds / scan.seconds, 0.5)],
    ['its memory', `${megabytes(usual.peakBytes).toFixed(0)} MB`, ...under(megabytes(usual.peakBytes), 300, 'MB')],
    [all.name, timeOf(all), ...atMost(all.seconds / scan.seconds, 0.8)],
  ]);
}

export function benchSql(recording, scratch) {
  const { usual, rows } = baseline(recording, scratch);
  const out = join(scratch, 'duckdb.csv');
  const contender = {
    name: 'DuckDB, the same job in SQL',
    args: [inProject('bench/peers/duckdb-median.js'), recording.path, `${HOUR}`, '6', out],
    verify: () => checkSameRows("DuckDB's results", rowsIn(out), rows),
  };
  const [sql] = measureInTurns([contender], 1);
  return formatScenario(`The median in SQL: ${sizeOf(recording)}; all ${rows.length} result rows agree`, [
    [usual.name, timeOf(usual)],
    [sql.name, timeOf(sql), ...atLeast(sql.seconds / usual.seconds, 25)],
  ]);
}

export function benchStartUp(recording, scratch) {
  const help = {
    name: 'plugwatch --help',
    args: [PLUGWATCH, '--help'],
    verify(stdout) {
      if (!stdout.includes('analyze')) throw new Error(`--help does not list the commands: ${stdout}`);
    },
  };
  const nothing = { name: 'an empty Node program', args: [inProject('bench/peers/empty.js')], verify() {} };
  const small = analyze('analyze, 5,000 rows', smallRecording(recording), scratch, { flags: [] });
  const [empty, ...ours] = measureInTurns([nothing, help, small], 9);
  return formatScenario('Start-up', [
    [empty.name, timeOf(empty)],
    ...ours.map((one) => [one.name, timeOf(one), (one.seconds / empty.seconds).toFixed(2), 'none set']),
  ]);
}

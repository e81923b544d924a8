// The runs on the DEBS recording. Each one's 1h medians, at every sixth second, must be those that DuckDB finds.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { analyze, duckdbScan, exactRows, USUAL_JOB } from '../contenders.js';
import { measureInTurns } from '../measure.js';
import { inProject, PLUGWATCH } from '../paths.js';
import { checkSameRows, onceForSameFile, rowsIn } from '../results.js';
import { HOUR } from '../scale.js';
import { sendIntoReceive } from '../sockets.js';
import { against, ROUNDS } from './row.js';

/** `history` rounds its figures, to milliwatts at the coarsest. */
const TOLERANCE_WATTS = 0.001;

export async function debsRows(recording, scratch) {
  const job = (name, flags, expected, input = recording) =>
    analyze(name, input, scratch, { flags, inspect: checker(name, recording, expected) });
  const allModels = ['--model', 'all', '--window', `${HOUR}s,${24 * HOUR}s`];

  const folder = join(scratch, 'archive');
  const archive = { path: folder, lastSecond: recording.lastSecond };
  const [statistics, theirStatistics] = statisticsOf(folder, scratch);
  const timed = await measureInTurns(
    [
      duckdbScan(recording),
      job('DEBS rows, default flags: median, 1h, 1s', HOUR === 3600 ? [] : ['--window', `${HOUR}s`], { interval: 1 }),
      job('median, 1h, 6s', USUAL_JOB),
      job('all models, 1h and 24h, 1s', allModels, { interval: 1, series: 6 }),
      job('all models, 1h and 24h, 6s', [...allModels, '--interval', '6s'], { series: 6 }),
      sendIntoReceive(recording, scratch, checker('the receiver', recording)),
      {
        ...job('`analyze --archive`, 6s', [...USUAL_JOB, '--archive', folder]),
        prepare: () => rmSync(folder, { recursive: true, force: true }),
      },
      job('`analyze` of that archive, 6s', USUAL_JOB, {}, archive),
      theirStatistics,
      statistics,
    ],
    ROUNDS,
  );
  rmSync(folder, { recursive: true });
  const [scan, byDefault, usual, allAt1, allAt6, sockets, archiving, fromArchive, theirs, ours] = timed;
  return [
    against(byDefault, scan, 0.5),
    against(usual, scan, 0.38),
    against(allAt1, scan, 0.9),
    against(allAt6, scan, 0.6),
    against(sockets, scan, 1),
    against(archiving, { ...usual, name: 'the same without an archive' }, 3),
    against(fromArchive, { ...usual, name: '`analyze` of the CSV' }, 2),
    against(ours, theirs, 3),
  ];
}

/** `series` is how many models and windows the run has. Of the others, only the number of rows is checked. */
function checker(name, recording, { interval = 6, series = 1 } = {}) {
  const endOf = (row) => Number(row.split(',', 2)[1]);
  // At 1s, the results end with the recording, and not at the next sixth second.
  const exact = exactRows(recording).filter((row) => endOf(row) <= recording.lastSecond + interval);
  return onceForSameFile((out) => {
    let rows = 0;
    const medians = rowsIn(out, (row) => {
      const [start, end, model] = row.split(',', 3);
      if (end % 6 !== 0) return false;
      rows++;
      return model === 'median' && end - start === HOUR;
    });
    checkSameRows(`the medians of ${name}`, medians, exact);
    if (rows < series * exact.length) throw new Error(`${name} gave ${rows} of ${series * exact.length} rows`);
  });
}

/** Ours and DuckDB's, which must run first. */
function statisticsOf(folder, scratch) {
  const [out, theirOut] = ['statistics.csv', 'duckdb-statistics.csv'].map((name) => join(scratch, name));
  const byPlug = (path) =>
    new Map(rowsIn(path).map((row) => [row.split(',', 3).join(), row.split(',').slice(3).map(Number)]));
  const ours = {
    name: '`history --stats`',
    args: [PLUGWATCH, 'history', folder, '--stats', '--out', out],
    verify() {
      const [found, expected] = [out, theirOut].map(byPlug);
      if (found.size === 0 || found.size !== expected.size) {
        throw new Error(`history has statistics of ${found.size} plugs, and DuckDB of ${expected.size}`);
      }
      for (const [plug, figures] of expected) {
        if (figures.every((figure, at) => Math.abs(found.get(plug)?.[at] - figure) <= TOLERANCE_WATTS)) continue;
        throw new Error(`history gives ${found.get(plug)} for plug ${plug}, and DuckDB ${figures}`);
      }
      rmSync(out);
    },
  };
  const args = [inProject('bench/peers/duckdb-statistics.js'), folder, theirOut];
  return [ours, { name: "DuckDB's same statistics, less kWh", args, verify() {} }];
}

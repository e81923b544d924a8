// What a load row costs a cluster: one worker over all partitions, then the combiner, each alone with a real broker.
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startMeasured, withBroker } from './kafka.js';
import { prepareRecording } from './recording.js';
import { formatTable, megabytes, verdict } from './report.js';
import { HOUR, SCALE } from './scale.js';

const PARTITIONS = 3;
/** Microseconds of CPU time for a load row, at 1s. */
const TARGETS = { worker: 0.7, combiner: 0.2 };
/** Each recording has 20 million load rows. A house has 50 plugs. */
const FLEETS = [
  { houses: 40, window: HOUR, seconds: (20 * HOUR) / 3 },
  { houses: 4000, window: 30 * Math.ceil(4 * SCALE), seconds: 60 * Math.ceil(4 * SCALE) },
];

/** Gives `work` a broker with a fleet's readings, and a way to run a job on them that checks its results. */
export function withTopic(scratch, work, { houses, seconds } = { houses: 40, seconds: 2 * HOUR }) {
  const { path, rows } = prepareRecording(Math.round(seconds), houses);
  return withBroker(scratch, async (broker) => {
    const topic = `kafka://${broker}/readings`;
    let groups = 0;

    async function runCluster(job) {
      const member = [...job, '--from', topic, '--group', `bench-${++groups}`, '--exit-on-end'];
      const folder = mkdtempSync(join(scratch, 'cluster-'));
      const [combined, single] = ['combined.csv', 'single.csv'].map((name) => join(folder, name));
      const worker = await startMeasured(['cluster', 'worker', ...member]).usage;
      const combiner = await startMeasured(['cluster', 'combine', ...member, '--http', 'off', '--out', combined]).usage;
      const alone = await startMeasured(['analyze', path, ...job, '--max-plugs', '1000000', '--out', single]).usage;
      if (!readFileSync(combined).equals(readFileSync(single)))
        throw new Error("the cluster's results differ from analyze's");
      return { worker, combiner, analyze: alone };
    }

    await startMeasured(['send', path, '--to', topic, '--partitions', `${PARTITIONS}`, '--speed', 'max']).usage;
    return work({ loads: rows / 2, runCluster });
  });
}

async function measureFleet(scratch, fleet) {
  const table = [];
  const measure = async ({ loads, runCluster }) => {
    for (const interval of ['1s', '30s']) {
      const members = await runCluster(['--window', `${fleet.window}s`, '--interval', interval]);
      for (const [name, { microseconds, read, written, peakBytes }] of Object.entries(members)) {
        const perRow = [microseconds, read, written].map((total) => (total / loads).toFixed(2));
        const most = interval === '1s' ? TARGETS[name] : undefined;
        const target = most ? `${most}, ${verdict(microseconds / loads <= most)}` : '';
        const ratio = (microseconds / members.analyze.microseconds).toFixed(2);
        table.push([name, interval, ...perRow, `${megabytes(peakBytes).toFixed(0)} MB`, ratio, target]);
      }
    }
    return loads;
  };
  const loads = await withTopic(scratch, measure, fleet);
  const header = [
    'process',
    'interval',
    'CPU µs a row',
    'bytes in a row',
    'bytes out a row',
    'peak memory',
    'CPU against analyze',
    'target',
  ];
  const title = `A cluster of ${50 * fleet.houses} plugs: median, ${fleet.window} s, ${loads} load rows in ${PARTITIONS} partitions`;
  return `${title}\n\n${formatTable(header, table)}`;
}

export async function benchCluster(_recording, scratch) {
  const reports = [];
  for (const fleet of FLEETS) reports.push(await measureFleet(scratch, fleet));
  return reports.join('\n\n');
}

// What a load row costs a cluster: one worker over all partitions, then the combiner, each alone with a real broker.
import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startBroker } from '../scripts/kafka/broker.js';
import { freePorts } from '../scripts/kafka/free-ports.js';
import { runNode, startNode } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { prepareRecording } from './recording.js';
import { formatTable, megabytes } from './report.js';
import { HOUR } from './scale.js';

const PARTITIONS = 3;

async function measure(args) {
  const { stderr, peakBytes } = await startNode(['--require', inProject('bench/usage.cjs'), PLUGWATCH, ...args]).ended;
  return { ...JSON.parse(/^usage (.*)$/m.exec(stderr)[1]), peakBytes };
}

/** Gives `work` a broker with two hours of readings, and a way to run a job on them that checks its results. */
export async function withTopic(scratch, work) {
  const { path, rows } = prepareRecording(2 * HOUR);
  const [port, controllerPort] = await freePorts(2);
  const broker = await startBroker({ folder: mkdtempSync(join(scratch, 'kafka-')), port, controllerPort });
  const topic = `kafka://127.0.0.1:${port}/readings`;
  let groups = 0;

  async function runCluster(job) {
    const member = [...job, '--from', topic, '--group', `bench-${++groups}`, '--exit-on-end'];
    const folder = mkdtempSync(join(scratch, 'cluster-'));
    const [combined, single] = ['combined.csv', 'single.csv'].map((name) => join(folder, name));
    const worker = await measure(['cluster', 'worker', ...member]);
    const combiner = await measure(['cluster', 'combine', ...member, '--http', 'off', '--out', combined]);
    runNode([PLUGWATCH, 'analyze', path, ...job, '--out', single]);
    if (!readFileSync(combined).equals(readFileSync(single)))
      throw new Error("the cluster's results differ from analyze's");
    return { worker, combiner };
  }

  try {
    await measure(['send', path, '--to', topic, '--partitions', `${PARTITIONS}`, '--speed', 'max']);
    return await work({ loads: rows / 2, runCluster });
  } finally {
    if (broker.kill('SIGKILL')) await once(broker, 'exit');
  }
}

export function benchCluster(_recording, scratch) {
  return withTopic(scratch, async ({ loads, runCluster }) => {
    const table = [];
    for (const interval of ['1s', '30s']) {
      const members = await runCluster(['--window', `${HOUR}s`, '--interval', interval]);
      for (const [name, { microseconds, read, written, peakBytes }] of Object.entries(members)) {
        const perRow = [microseconds, read, written].map((total) => (total / loads).toFixed(2));
        table.push([name, interval, ...perRow, `${megabytes(peakBytes).toFixed(0)} MB`]);
      }
    }
    const header = ['process', 'interval', 'CPU µs a row', 'bytes in a row', 'bytes out a row', 'peak memory'];
    return `A cluster: median, 1h, ${loads} load rows in ${PARTITIONS} partitions\n\n${formatTable(header, table)}`;
  });
}

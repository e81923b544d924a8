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

export async function benchCluster(_recording, scratch) {
  const { path, rows } = prepareRecording(2 * HOUR);
  const loads = rows / 2;
  const [port, controllerPort] = await freePorts(2);
  const broker = await startBroker({ folder: mkdtempSync(join(scratch, 'kafka-')), port, controllerPort });
  const table = [];
  try {
    const topic = `kafka://127.0.0.1:${port}/readings`;
    await measure(['send', path, '--to', topic, '--partitions', `${PARTITIONS}`, '--speed', 'max']);
    for (const interval of ['1s', '30s']) {
      const job = ['--window', `${HOUR}s`, '--interval', interval];
      const member = [...job, '--from', topic, '--group', `bench-${interval}`, '--exit-on-end'];
      const [combined, single] = ['combined', 'single'].map((name) => join(scratch, `${name}-${interval}.csv`));
      const worker = await measure(['cluster', 'worker', ...member]);
      const combiner = await measure(['cluster', 'combine', ...member, '--http', 'off', '--out', combined]);
      runNode([PLUGWATCH, 'analyze', path, ...job, '--out', single]);
      if (!readFileSync(combined).equals(readFileSync(single)))
        throw new Error("the cluster's results differ from analyze's");
      for (const [name, { microseconds, read, written, peakBytes }] of Object.entries({ worker, combiner })) {
        const perRow = [microseconds, read, written].map((total) => (total / loads).toFixed(2));
        table.push([name, interval, ...perRow, `${megabytes(peakBytes).toFixed(0)} MB`]);
      }
    }
  } finally {
    if (broker.kill('SIGKILL')) await once(broker, 'exit');
  }
  const header = ['process', 'interval', 'CPU µs a row', 'bytes in a row', 'bytes out a row', 'peak memory'];
  return `A cluster: median, 1h, ${loads} load rows in ${PARTITIONS} partitions\n\n${formatTable(header, table)}`;
}

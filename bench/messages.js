// What one JSON reading costs, as a Kafka message of its own and as a posted row. Figures are for whole processes.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { freePorts } from '../scripts/kafka/free-ports.js';
import { startMeasured, withBroker } from './kafka.js';
import { runNode } from './measure.js';
import { PLUGWATCH } from './paths.js';
import { linesOf, prepareRecording } from './recording.js';
import { formatTable, verdict } from './report.js';
import { scaled } from './scale.js';

const PARTITIONS = 3;
const TARGET = 200_000;
const ROWS_A_BODY = [1000, 100];

/** The recording's load rows as JSON, some hundreds at a time. */
function* readingsOf(path) {
  for (const lines of linesOf(path)) {
    const loads = lines.map((line) => line.split(',').map(Number)).filter((fields) => fields[3] === 1);
    yield loads.map(([, time, watts, , plug, household, house]) => ({
      time,
      house,
      text: JSON.stringify({ timestamp: new Date(1000 * time), house, household, plug, watts }),
    }));
  }
}

/** Each partition ends with the sender's end mark, so that its readers exit. */
async function produce(broker, { path, lastSecond }) {
  const kafka = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING });
  const [admin, producer] = [
    kafka.admin(),
    kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner }),
  ];
  await admin.createTopics({ topics: [{ topic: 'json', numPartitions: PARTITIONS }], waitForLeaders: false });
  await producer.connect();
  for (const readings of readingsOf(path)) {
    const messages = readings.map(({ house, text }) => ({
      partition: house % PARTITIONS,
      key: `${house}`,
      value: text,
    }));
    await producer.send({ topic: 'json', messages });
  }
  const headers = { plugwatch: `1 end ${1000 * lastSecond}` };
  const ends = Array.from({ length: PARTITIONS }, (_, partition) => ({ partition, value: '', headers }));
  await producer.send({ topic: 'json', messages: ends });
  await Promise.all([admin.disconnect(), producer.disconnect()]);
}

async function post({ path }, size, out) {
  const [port] = await freePorts(1);
  const { child, usage } = startMeasured([
    'receive',
    '--ingest',
    '--max-lead',
    'off',
    '--http',
    `${port}`,
    '--out',
    out,
  ]);
  try {
    await once(child.stderr, 'data');
    while ((await fetch(`http://127.0.0.1:${port}/readyz`)).status !== 200);
    const waiting = [];
    const send = async () => {
      const body = waiting.splice(0, size).join('\n');
      const response = await fetch(`http://127.0.0.1:${port}/api/readings`, { method: 'POST', body });
      const answer = await response.text();
      if (!response.ok) throw new Error(`a request was refused: ${answer}`);
    };
    for (const readings of readingsOf(path)) {
      waiting.push(...readings.map(({ text }) => text));
      while (waiting.length >= size) await send();
    }
    if (waiting.length > 0) await send();
  } finally {
    child.kill('SIGINT');
  }
  return usage;
}

export async function benchMessages(_recording, scratch) {
  const recording = prepareRecording(scaled(2400));
  const [expected, out] = ['expected.csv', 'out.csv'].map((name) => join(scratch, `messages-${name}`));
  runNode([PLUGWATCH, 'analyze', recording.path, '--out', expected]);
  const table = [];
  function report(name, { microseconds }, results) {
    if (!readFileSync(results).equals(readFileSync(expected)))
      throw new Error(`${name}: the results differ from analyze's`);
    const rate = (1e6 * recording.rows) / 2 / microseconds;
    table.push([name, Math.round(rate).toLocaleString('en-US'), verdict(rate >= TARGET)]);
  }
  await withBroker(scratch, async (broker) => {
    await produce(broker, recording);
    const from = ['--from', `kafka://${broker}/json`, '--exit-on-end'];
    report('receive, from Kafka', await startMeasured(['receive', ...from, '--http', 'off', '--out', out]).usage, out);
    const worker = await startMeasured(['cluster', 'worker', ...from]).usage;
    await startMeasured(['cluster', 'combine', ...from, '--http', 'off', '--out', `${out}.combined`]).usage;
    report("a cluster's worker", worker, `${out}.combined`);
  });
  for (const size of ROWS_A_BODY) report(`posted, ${size} a request`, await post(recording, size, out), out);
  const header = ['way in', 'readings a CPU-second', `at least ${TARGET.toLocaleString('en-US')}`];
  return `JSON readings with ISO times, default flags: ${recording.rows / 2} of them\n\n${formatTable(header, table)}`;
}

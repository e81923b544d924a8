// A real broker for a scenario, and the cost of the processes that use it.
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { startBroker } from '../scripts/kafka/broker.js';
import { freePorts } from '../scripts/kafka/free-ports.js';
import { startNode } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';

/** Starts a command. `usage` gives its CPU time, the bytes of its sockets, its peak memory and its stderr. */
export function startMeasured(args) {
  const { child, ended } = startNode(['--require', inProject('bench/usage.cjs'), PLUGWATCH, ...args]);
  const usage = ended.then(({ stderr, peakBytes }) => ({
    ...JSON.parse(/^usage (.*)$/m.exec(stderr)[1]),
    peakBytes,
    stderr,
  }));
  usage.catch(() => {});
  return { child, usage };
}

/** Gives `work` the broker's HOST:PORT. */
export async function withBroker(scratch, work) {
  const [port, controllerPort] = await freePorts(2);
  const broker = await startBroker({ folder: mkdtempSync(join(scratch, 'kafka-')), port, controllerPort });
  try {
    return await work(`127.0.0.1:${port}`);
  } finally {
    if (broker.kill('SIGKILL')) await once(broker, 'exit');
  }
}

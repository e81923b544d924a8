import { join } from 'node:path';
import { baseline, USUAL_JOB } from './contenders.js';
import { quantile, startNode } from './measure.js';
import { PLUGWATCH } from './paths.js';
import { atMost, formatScenario, sizeOf, timeOf } from './report.js';
import { checkSameRows, rowsIn } from './results.js';

const ROUNDS = 3;

/** Calls `client` with the first port of a sender at full speed, and waits for both to end. */
export async function withSender(recording, sockets, client) {
  const args = [PLUGWATCH, 'send', recording.path, '--port', '0', '--sockets', `${sockets}`, '--speed', 'max'];
  const { child, ended } = startNode(args);
  try {
    const port = await new Promise((resolve, reject) => {
      child.stderr.on('data', (text) => {
        const found = /listening on [\d.]+:(\d+)/.exec(text);
        if (found) resolve(found[1]);
      });
      ended.then(() => reject(new Error('the sender ended before it listened')), reject);
    });
    const [answer] = await Promise.all([client(port), ended]);
    return answer;
  } finally {
    child.kill('SIGKILL');
  }
}

export async function benchSockets(recording, scratch) {
  const { scan, rows } = baseline(recording, scratch);
  const times = [];
  let peakBytes = 0;
  for (let round = 1; round <= ROUNDS; round++) {
    const out = join(scratch, `received-${round}.csv`);
    const flags = [...USUAL_JOB, '--checkpoint', join(scratch, `received-${round}`), '--exit-on-end', '--out', out];
    const started = performance.now();
    let receiver;
    const run = await withSender(recording, 2, (port) => {
      receiver = startNode([PLUGWATCH, 'receive', '--from', `replay://127.0.0.1:${port}`, '--http', 'off', ...flags]);
      return receiver.ended;
    }).finally(() => receiver?.child.kill('SIGKILL'));
    times.push((performance.now() - started) / 1000);
    peakBytes = Math.max(peakBytes, run.peakBytes);
    checkSameRows("the receiver's results", rowsIn(out), rows);
    console.error(`${round}/${ROUNDS} send into receive: ${times.at(-1).toFixed(2)} s`);
  }
  const [fastest, seconds, slowest] = [0, 0.5, 1].map((share) => quantile(times, share));
  return formatScenario(`Through 2 sockets, from the sender's start until both have ended: ${sizeOf(recording)}`, [
    [scan.name, timeOf(scan)],
    [
      'send --speed max into receive --checkpoint --http off, median, 1h, 6s',
      `${timeOf({ seconds, fastest, slowest, peakBytes })} in the receiver`,
      ...atMost(seconds / scan.seconds, 1.5),
    ],
  ]);
}

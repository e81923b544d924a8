import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { USUAL_JOB } from './contenders.js';
import { startNode } from './measure.js';
import { PLUGWATCH } from './paths.js';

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

/** The usual job through two sockets, timed from the sender's start until both have ended. */
export function sendIntoReceive(recording, scratch, inspect) {
  const [out, checkpoint] = ['received.csv', 'received'].map((name) => join(scratch, name));
  const flags = [...USUAL_JOB, '--checkpoint', checkpoint, '--http', 'off', '--exit-on-end', '--out', out];
  return {
    name: '`send --speed max` into `receive --checkpoint`, 6s',
    async run() {
      const started = performance.now();
      let receiver;
      const run = await withSender(recording, 2, (port) => {
        receiver = startNode([PLUGWATCH, 'receive', '--from', `replay://127.0.0.1:${port}`, ...flags]);
        return receiver.ended;
      }).finally(() => receiver?.child.kill('SIGKILL'));
      return { ...run, seconds: (performance.now() - started) / 1000 };
    },
    verify() {
      inspect(out);
      for (const path of [out, checkpoint]) rmSync(path, { recursive: true });
    },
  };
}

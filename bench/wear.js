// What a small home's checkpoint writes to its disk. The kernel counts the bytes, so this needs Linux.
import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startNode } from './measure.js';
import { PLUGWATCH } from './paths.js';
import { formatScenario, megabytes, under } from './report.js';
import { scaled } from './scale.js';

const PLUGS = 20;
const [CONNECT, SUBSCRIBE, PING] = [0x10, 0x82, 0xc0];

/** Just enough of an MQTT 3.1.1 broker. Each plug reports every ten seconds. */
function serveHome(socket) {
  let turn = 0;
  const report = () => {
    const topic = `plug-${turn++ % PLUGS}/power`;
    const body = Buffer.from(`${topic}${(turn * 7919) % 1000}`);
    socket.write(Buffer.concat([Buffer.of(0x30, 2 + body.length, 0, topic.length), body]));
  };
  socket
    .on('error', () => {})
    .on('data', (packet) => {
      if (packet[0] === CONNECT) socket.write(Buffer.of(0x20, 2, 0, packet[8] === 4 ? 0 : 1));
      if (packet[0] === PING) socket.write(Buffer.of(0xd0, 0));
      if (packet[0] !== SUBSCRIBE) return;
      socket.write(Buffer.of(0x90, 3, packet[2], packet[3], 0));
      const timer = setInterval(report, 10_000 / PLUGS);
      socket.on('close', () => clearInterval(timer));
    });
}

/** Pages that the process has dirtied, which is what reaches the disk when each commit is synced. */
const writtenBy = ({ pid }) => Number(/^write_bytes: (\d+)/m.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);

export async function benchWear(_recording, scratch) {
  const broker = createServer(serveHome);
  await once(broker.listen(0, '127.0.0.1'), 'listening');
  const everything = ['--report', 'outliers,alerts,forecast'];
  const settings = {
    'default flags': [],
    'with alerts and forecasts': everything,
    'with the dashboard too, which keeps energy': [...everything, '--http', '0'],
    '--commit-interval 250ms': ['--commit-interval', '250ms'],
  };
  const job = ['receive', '--from', `mqtt://127.0.0.1:${broker.address().port}/#`, '--http', 'off'];
  const runs = Object.values(settings).map((flags) =>
    startNode([PLUGWATCH, ...job, '--checkpoint', mkdtempSync(join(scratch, 'wear-')), ...flags]),
  );
  try {
    const seconds = scaled(300);
    await sleep(1000 * scaled(45));
    const before = runs.map(({ child }) => writtenBy(child));
    await sleep(1000 * seconds);
    const perDay = runs.map(({ child }, i) => megabytes(((writtenBy(child) - before[i]) * 86_400) / seconds));
    if (perDay.at(-1) === 0) throw new Error(`${scratch} is on no disk; set TMPDIR to a folder that is`);
    return formatScenario(
      `What a checkpoint writes in a day, from ${seconds} s of ${PLUGS} MQTT plugs`,
      Object.keys(settings).map((name, i) => [
        name,
        `${perDay[i].toFixed(0)} MB`,
        ...(i < 2 ? under(perDay[i], 100, 'MB') : []),
      ]),
    );
  } finally {
    for (const { child } of runs) child.kill('SIGINT');
    await Promise.allSettled(runs.map(({ ended }) => ended));
    broker.close();
  }
}

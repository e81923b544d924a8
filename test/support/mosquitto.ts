// A real Mosquitto, and devices that publish to it. Both are ended when the test finishes.
import { connectAsync } from 'mqtt';
import { onTestFinished } from 'vitest';
import { launch } from './cli.js';
import { tempFile } from './files.js';
import { freePort } from './sockets.js';

const PATH = `${process.env.PATH}:/usr/sbin`;

/** Listens on loopback, by default on a free port. `settings` are lines of its config file. */
export async function startMosquitto(wanted?: number, settings = ['allow_anonymous true']) {
  const port = wanted ?? (await freePort());
  // As root, Mosquitto would change to a user that can't read the test's files.
  const lines = [`listener ${port} 127.0.0.1`, 'user root', ...settings, ''];
  const broker = launch('mosquitto', ['-c', tempFile(lines.join('\n'), 'mosquitto.conf')], { env: { PATH } });
  await broker.waitFor(/running/);
  return { ...broker, port, url: `mqtt://127.0.0.1:${port}/#` };
}

/** `say` takes text or a value for JSON, and resolves once the broker has the message. */
export async function connectDevice(port, options = {}) {
  const client = await connectAsync({ host: '127.0.0.1', port, reconnectPeriod: 0, ...options });
  client.on('error', () => {});
  onTestFinished(() => void client.end(true));
  const say = (topic, payload, retain = false) =>
    client.publishAsync(topic, typeof payload === 'string' ? payload : JSON.stringify(payload), { qos: 1, retain });
  return { client, say };
}

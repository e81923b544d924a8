// A receiver with its HTTP server on a free port.
import { get as httpGet } from 'node:http';
import { expect, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { start } from '../support/cli.js';
import { T0 } from '../support/rows.js';
import { serve } from '../support/sockets.js';

export const row = (second, house, watts = 10, plug = 0) => `1,${T0 + second},${watts},1,${plug},0,${house}\n`;
export const until = (look) => expect.poll(look, { timeout: 15_000, interval: 50 });

export async function served(args, options) {
  const program = start([...args, '--http', 0], options);
  const [, url] = await program.waitFor(/dashboard: (\S+)\/\n/);
  // Not fetch, which will not send a Host header of the caller's.
  const get = (path, headers = {}) =>
    new Promise((resolve, reject) => {
      httpGet(url + path, { headers }, async (response) => {
        const text = (await response.setEncoding('utf8').toArray()).join('');
        resolve({ status: response.statusCode, headers: response.headers, text });
      }).on('error', reject);
    });
  const json = async (path) => JSON.parse((await get(path)).text);
  const metric = async (name) =>
    Number(new RegExp(`^plugwatch_${name} (.*)`, 'm').exec((await get('/metrics')).text)?.[1]);
  /** The first message of /ws, or the status that refused it. */
  const live = (headers = {}) =>
    new Promise((resolve, reject) => {
      const client = new WebSocket(`${url}/ws`, { headers });
      onTestFinished(() => client.terminate());
      client.on('message', (data) => resolve(JSON.parse(data))).on('error', reject);
      client.on('unexpected-response', (_, response) => resolve(response.statusCode));
    });
  const reached = (second) => until(async () => (await json('/api/batches')).at(-1)?.time).toBe(T0 + second);
  return { ...program, url, get, json, metric, live, reached };
}

/** A served receiver whose source is the socket `feed`. */
export async function fed(args = [], options = {}) {
  let connected = () => {};
  const feed = new Promise((resolve) => {
    connected = resolve;
  });
  const source = await serve(connected);
  return { ...(await served(['receive', '--from', source.url, ...args], options)), source, feed: await feed };
}

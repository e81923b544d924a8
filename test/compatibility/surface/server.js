// What one live job shows: routes, answers, WebSocket messages, metrics, the webhook's body and NDJSON files.
import { on, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { plugwatch } from './command.js';
import { metricsIn } from './metrics.js';
import { jsonFields, ndjsonFields } from './names.js';
import { END, JOB_FLAGS, READINGS, REPORTS, rowsAt, STEP, writeSample } from './sample.js';

const TOKEN = 'compatibility';
const headers = { authorization: `Bearer ${TOKEN}` };
/** Routes that /openapi.json leaves out. */
const UNLISTED = ['/app.js', '/app.css', '/icon.svg', '/login'];
const RECEIVE = ['receive', '--ingest', '--http', '0', '--checkpoint', 'state', '--format', 'ndjson'];

const patience = () => ({ signal: AbortSignal.timeout(20_000) });
const get = (url, path) => fetch(new URL(path, url), { headers });
const post = (url, path, body) => fetch(new URL(path, url), { method: 'POST', headers, body, redirect: 'manual' });

/** The route and the fields of its answer, unless it is gone. */
async function answered(route, response) {
  const text = await response.text();
  if (response.status === 404) return [];
  const isJson = response.headers.get('content-type')?.includes('json');
  return [`${route} answers ${response.status}`, ...(isJson ? jsonFields(route, JSON.parse(text)) : [])];
}

async function routes(url) {
  const { paths } = await (await get(url, '/openapi.json')).json();
  const found = [];
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { parameters = [] }] of Object.entries(methods)) {
      const route = `${method.toUpperCase()} ${path}`;
      found.push(`${route} is a route`, ...parameters.map((one) => `${route}: ${one.in} parameter ${one.name}`));
      if (method === 'get' && path !== '/openapi.json') {
        found.push(await answered(route, await get(url, path.replace('{house}', '0'))));
      }
    }
  }
  for (const path of UNLISTED) found.push(await answered(`GET ${path}`, await get(url, path)));
  found.push(await answered('POST /login', await post(url, '/login', new URLSearchParams({ token: TOKEN }))));
  return found;
}

/** Posts a batch after each message, until an update has one. */
async function liveMessages(url) {
  const socket = new WebSocket(new URL('/ws', url), { headers });
  const found = [];
  let time = END;
  try {
    for await (const [data] of on(socket, 'message', patience())) {
      const message = JSON.parse(data);
      found.push(jsonFields(`/ws ${message.type}`, message));
      if (message.type === 'update' && message.batches?.length !== 0) return found;
      time += STEP;
      await (await post(url, '/api/readings', rowsAt(time, 900))).text();
    }
  } finally {
    socket.terminate();
  }
}

async function webhookCall(webhook) {
  const [request, body] = await once(webhook, 'call', patience());
  const key = request.headers['idempotency-key'] ? ['webhook: header Idempotency-Key'] : [];
  return [...key, ...jsonFields('webhook', body)];
}

async function urlOf({ stderr }) {
  let text = '';
  for await (const [chunk] of on(stderr, 'data')) {
    text += chunk;
    const url = /^dashboard: (\S+)\n/m.exec(text)?.[1];
    if (url) return url;
  }
}

/** Until the job has started, it answers 503 and asks for the rows again. */
async function postSample(url) {
  for (;;) {
    const response = await post(url, '/api/readings', `${READINGS}3,${END},no load,1,0,0,0\n`);
    const found = await answered('POST /api/readings', response);
    if (response.status !== 503) return found;
  }
}

async function visit(child, webhook) {
  const url = await urlOf(child);
  return [
    await Promise.all([webhookCall(webhook), postSample(url)]),
    await liveMessages(url),
    await routes(url),
    metricsIn(await (await get(url, '/metrics')).text()),
  ];
}

export async function server(root, folder) {
  writeSample(folder);
  const webhook = createServer(async (request, response) => {
    webhook.emit('call', request, await json(request));
    response.end();
  });
  await once(webhook.listen(0, '127.0.0.1'), 'listening');
  const job = plugwatch(root, [...RECEIVE, ...JOB_FLAGS, '--webhook', `http://127.0.0.1:${webhook.address().port}/`], {
    cwd: folder,
    env: { ...process.env, PLUGWATCH_TOKEN: TOKEN },
  });
  try {
    const [served] = await Promise.all([visit(job.child, webhook).finally(() => job.child.kill('SIGINT')), job]);
    const written = REPORTS.map((name) => ndjsonFields(`${name} as NDJSON`, readFileSync(join(folder, name), 'utf8')));
    return [served, written].flat(Infinity);
  } finally {
    webhook.close().closeAllConnections();
  }
}

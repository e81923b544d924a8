// A webhook's server on loopback, which is closed when the test finishes.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** Answers with each status in turn, and then always with the last. A JSON body's fields are spread over its call. */
export async function webhookServer(statuses = [200], answerHeaders = {}) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const status = statuses.length > 1 ? statuses.shift() : statuses[0];
    const [{ headers }, body] = [request, await text(request)];
    const fields = headers['content-type'] === 'application/json' ? JSON.parse(body) : {};
    calls.push({ status, key: headers['idempotency-key'], headers, body, at: performance.now(), ...fields });
    response.writeHead(status, answerHeaders).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const { port } = server.address();
  return { calls, statuses, port, url: `http://127.0.0.1:${port}/secret-path` };
}

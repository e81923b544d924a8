// Loopback servers and clients, closed when the test finishes.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** Makes a TCP or HTTP server listen on loopback. `close` also drops its clients. */
export async function listen(server, port = 0) {
  const clients = new Set();
  server.on('connection', (socket) => {
    clients.add(socket);
    // A client that is killed resets its connection.
    socket.on('error', () => {}).on('close', () => clients.delete(socket));
  });
  const close = () => {
    for (const socket of clients) socket.destroy();
    return new Promise((resolve) => server.close(() => resolve()));
  };
  onTestFinished(close);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { port: server.address().port, close };
}

/** A TCP server that calls `onClient(socket, howManyCameBefore)`. */
export async function serve(onClient, port = 0) {
  let clients = 0;
  const server = await listen(
    createServer({ noDelay: true }, (socket) => onClient(socket, clients++)),
    port,
  );
  return { ...server, url: `tcp://127.0.0.1:${server.port}` };
}

/** A port that was free a moment ago, for a server that starts after its client. */
export async function freePort() {
  const { port, close } = await serve(() => {});
  await close();
  return port;
}

/** A client that sends nothing. `arrivals` fills with `{ line, at }`, and `closed` resolves with the whole lines. */
export function plainClient(port) {
  const socket = connect(port, '127.0.0.1').setEncoding('utf8');
  onTestFinished(() => void socket.destroy());
  const arrivals = [];
  let rest = '';
  socket.on('data', (chunk) => {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop();
    const at = performance.now();
    for (const line of lines) arrivals.push({ line, at });
  });
  const closed = once(socket, 'close').then(() => arrivals.map(({ line }) => line));
  return { socket, arrivals, closed };
}

/** Passes connections on to `port`, and breaks the first ones, each after its entry in `limits` of bytes from there. */
export async function relay(port, limits) {
  let cuts = 0;
  const server = await serve((client) => {
    const upstream = connect(port, '127.0.0.1');
    let left = limits[cuts] ?? Infinity;
    client.on('close', () => upstream.destroy()).pipe(upstream);
    upstream.on('error', () => {}).on('close', () => client.end());
    upstream.on('data', (bytes) => {
      client.write(bytes.subarray(0, Math.min(left, bytes.length)));
      left -= bytes.length;
      if (left > 0) return;
      cuts++;
      upstream.destroy();
    });
  });
  return { ...server, cuts: () => cuts };
}

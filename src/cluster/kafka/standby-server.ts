import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<meta http-equiv="refresh" content="2">
<title>plugwatch: standing by</title>
<h1>Standing by</h1>
<p>This combiner is not the active one. When it takes over, this page becomes the dashboard.</p>
`;

/** Keeps the dashboard's port while there is no dashboard. It tells nothing of the readings, so it needs no token. */
export class StandbyServer {
  readonly #server = createServer(({ url = '' }, response) => {
    const [path] = url.split('?');
    const type = path === '/' ? 'text/html' : 'application/json';
    response.writeHead(path === '/healthz' ? 200 : 503, { 'content-type': type, 'cache-control': 'no-store' });
    response.end(path === '/' ? PAGE : JSON.stringify({ status: path === '/healthz' ? 'ok' : 'standby' }));
  });

  /** Gives the port that was bound. */
  async listen(host: string, port: number): Promise<number> {
    await once(this.#server.listen(port, host), 'listening');
    return (this.#server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }
}

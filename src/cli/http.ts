import { isIPv6 } from 'node:net';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import type { JobView } from '../pipeline/view/job-view.js';
import type { ServerOptions } from '../server/server.js';
import { addExposureFlags, exposureFlags, tokenFor } from './exposure.js';
import { flag, listOf } from './flags.js';
import { notice } from './terminal.js';
import { version } from './version.js';

const DEFAULT_PORT = 8080;

export function addHttpFlags(command: Command): Command {
  return addExposureFlags(
    command
      .optionsGroup('The dashboard, API and metrics:')
      .option('--http <address>', `a port, HOST:PORT or off; port 0 is any free one (default: ${DEFAULT_PORT})`)
      .option('--allow-host <names>', 'further host names that the server answers to; a comma list'),
  );
}

const address = flag<{ host: string; port: number } | 'off'>('a port, HOST:PORT or off', (text) => {
  if (text === 'off') return text;
  const [, host = '127.0.0.1', port] = /^(?:([^:\s]+|\[[\da-f:.]+\]):)?(\d{1,5})$/i.exec(text) ?? [];
  return Number(port) <= 65_535 ? { host: host.replace(/^\[|\]$/g, ''), port: Number(port) } : undefined;
});

export const httpFlags = { ...exposureFlags, http: z.optional(address), allowHost: z.optional(flag('names', listOf)) };
export type HttpFlags = z.infer<z.ZodMiniObject<typeof httpFlags>>;

/**
 * Serves the view while `work` runs, unless --http is off. `work` is given the page's URL.
 * With `anyPort`, another port will do when the default one is taken.
 */
export async function whileServing(
  view: JobView | undefined,
  flags: HttpFlags,
  work: (url: string | undefined) => Promise<void>,
  { anyPort, ...served }: { anyPort?: boolean } & Partial<ServerOptions> = {},
): Promise<void> {
  if (flags.http === 'off' || !view) return work(undefined);
  const { host, port } = flags.http ?? { host: '127.0.0.1', port: DEFAULT_PORT };
  const token = tokenFor(host, flags);
  const { JobServer } = await import('../server/server.js');
  const { listenFailure } = await import('../sender/ports.js');
  const server = await JobServer.create(view, {
    ...served,
    host,
    token,
    allowedHosts: flags.allowHost ?? [],
    version: version(),
  });
  const bound = await server.listen(host, port).catch((error: NodeJS.ErrnoException) => {
    if (anyPort && !flags.http && error.code === 'EADDRINUSE') return server.listen(host, 0);
    throw listenFailure(error, host, port, '--http');
  });
  const shown = host === '0.0.0.0' || host === '::' ? 'localhost' : isIPv6(host) ? `[${host}]` : host;
  const url = `http://${shown}:${bound}/`;
  notice(`dashboard: ${url}`);
  await work(url).finally(() => server.close());
}

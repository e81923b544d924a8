import { group } from '../settings/setting.js';
import { list, onOff, orOff, path, scalar, text } from '../settings/value-types.js';

const DEFAULT_PORT = 8080;

export interface HttpAddress {
  readonly host: string;
  readonly port: number;
}

const address = scalar<HttpAddress, string | number>(
  'address',
  'a port, HOST:PORT or off',
  (given) => {
    const [, host = '127.0.0.1', port] = /^(?:([^:\s]+|\[[\da-f:.]+\]):)?(\d{1,5})$/i.exec(given) ?? [];
    return Number(port) <= 65_535 ? { host: host.replace(/^\[|\]$/g, ''), port: Number(port) } : undefined;
  },
  { type: ['string', 'integer'] },
);

export const TOKEN_SETTINGS = group('Access', 'http.md', {
  tokenFile: { type: path('file'), defaultText: 'PLUGWATCH_TOKEN, if set', help: 'the token that clients must give' },
  insecure: { type: onOff, default: false, help: 'listen on an address other than loopback with no token' },
});

export const SERVER_SETTINGS = {
  ...group('The dashboard, API and metrics', 'http.md', {
    http: {
      type: orOff(address),
      default: 'off',
      defaultText: `off, but ${DEFAULT_PORT} for receive, demo and the cluster's combiner`,
      help: 'serve the dashboard on a port, HOST:PORT or off; port 0 is any free one',
    },
    allowHost: {
      type: list('names', text('name', 'a host name')),
      help: 'further host names that the server answers to; a comma list',
    },
  }),
  ...TOKEN_SETTINGS,
};

/** For the commands that serve unless they are told not to. */
export const SERVING_SETTINGS = {
  ...SERVER_SETTINGS,
  http: { ...SERVER_SETTINGS.http, default: DEFAULT_PORT, defaultText: undefined },
};

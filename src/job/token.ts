import { readFileSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { ConfigurationError } from '../dstream/errors.js';
import type { TOKEN_SETTINGS } from '../server/settings.js';
import type { Values } from '../settings/setting.js';

const SHORTEST_TOKEN = 8;

type TokenSettings = Values<typeof TOKEN_SETTINGS>;

function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}

/** A token is never a flag's value, which other users of the machine could see. */
export function readToken({ tokenFile }: TokenSettings): string | undefined {
  let token = process.env.PLUGWATCH_TOKEN?.trim() || undefined;
  try {
    if (tokenFile !== undefined) token = readFileSync(tokenFile, 'utf8').trim();
  } catch (error) {
    throw new ConfigurationError(
      `can't read --token-file ${tokenFile} (${(error as NodeJS.ErrnoException).code}); check the path`,
    );
  }
  if (token === undefined || (token.length >= SHORTEST_TOKEN && /^[!-~]+$/.test(token))) return token;
  throw new ConfigurationError(
    `the token must be ${SHORTEST_TOKEN} or more ASCII characters with no spaces; make one with: openssl rand -hex 16`,
  );
}

/** The token for a server on `host`. Refuses to let other machines in by accident. */
export function tokenFor(host: string, settings: TokenSettings): string | undefined {
  const token = readToken(settings);
  if (token !== undefined || settings.insecure || isLoopback(host)) return token;
  throw new ConfigurationError(
    `${host} would let other machines see the readings; set PLUGWATCH_TOKEN or --token-file, or pass --insecure`,
  );
}

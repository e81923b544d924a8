import { readFileSync } from 'node:fs';
import { ConfigurationError } from '../../dstream/errors.js';

export interface BrokerAccess {
  readonly username?: string;
  readonly password?: string;
  /** PEM certificates to trust in place of Node's. */
  readonly ca?: string;
}

export function readAccess(caFile: string | undefined): BrokerAccess {
  return {
    username: process.env.PLUGWATCH_MQTT_USERNAME || undefined,
    password: process.env.PLUGWATCH_MQTT_PASSWORD || undefined,
    ca: caFile === undefined ? undefined : readCertificates(caFile),
  };
}

function readCertificates(path: string): string {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new ConfigurationError(
      `can't read --mqtt-ca ${path} (${(error as NodeJS.ErrnoException).code}); check the path`,
    );
  }
  if (text.includes('CERTIFICATE-----')) return text;
  throw new ConfigurationError(`--mqtt-ca ${path} holds no certificate; give the CA's certificate as PEM`);
}

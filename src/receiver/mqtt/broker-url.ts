import type { Address } from '../../dstream/reconnect.js';
import { InputError, quoted } from '../../readings/errors.js';

export interface Broker extends Address {
  /** The URL in full, which holds no credentials. */
  readonly name: string;
  readonly isTls: boolean;
  readonly filter: string;
}

export const isBroker = (location: unknown): location is string =>
  typeof location === 'string' && /^mqtts?:\/\//i.test(location);

/** The filter is cut off by hand, since `URL` would take its `#` for a fragment. */
export function parseBrokerUrl(text: string): Broker {
  // A password may hold a slash, so no @ can be taken for part of the filter.
  if (text.includes('@')) {
    throw new InputError(
      '--from takes no credentials; set PLUGWATCH_MQTT_USERNAME and PLUGWATCH_MQTT_PASSWORD. In a filter, write @ as %40',
    );
  }
  const [, origin = '', path] = /^(mqtts?:\/\/[^/?#]+)(?:\/(.*))?$/i.exec(text) ?? [];
  if (!URL.canParse(origin) || new URL(origin).port === '0') {
    throw new InputError('--from needs a broker and a topic filter, such as mqtt://127.0.0.1:1883/tele/#');
  }
  const { protocol, hostname, port: given } = new URL(origin);
  const isTls = protocol === 'mqtts:';
  const port = Number(given || (isTls ? 8883 : 1883));
  const filter = decoded(path || '#');
  const isLevel = (level: string, i: number, all: string[]): boolean =>
    level === '+' || (level === '#' && i === all.length - 1) || !/[+#\p{Cc}]/u.test(level);
  if (!filter.split('/').every(isLevel)) {
    throw new InputError(
      `--from has the wrong topic filter ${quoted(filter)}; + and # each fill a level, and # is last`,
    );
  }
  return {
    name: `${protocol}//${hostname}:${port}/${filter}`,
    host: hostname.replace(/^\[|\]$/g, ''),
    port,
    isTls,
    filter,
  };
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

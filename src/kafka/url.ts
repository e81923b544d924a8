import { ConfigurationError } from '../dstream/errors.js';

export interface KafkaAddress {
  /** As HOST:PORT. They only lead the way to the cluster. */
  readonly brokers: readonly string[];
  readonly topic: string;
  /** The URL, for messages. */
  readonly name: string;
}

const DEFAULT_PORT = 9092;

export const isKafkaUrl = (text: string): boolean => /^kafka:\/\//i.test(text);

/** Reads `kafka://HOST[:PORT][,HOST[:PORT]…]/TOPIC`. `flag` is where it was given. */
export function parseKafkaUrl(text: string, flag: string): KafkaAddress {
  if (text.includes('@')) {
    throw new ConfigurationError(
      `${flag} must not hold a login; set PLUGWATCH_KAFKA_USERNAME and PLUGWATCH_KAFKA_PASSWORD`,
    );
  }
  const [, hosts, topic] = /^kafka:\/\/([^/]+)\/([\w.-]{1,249})$/i.exec(text) ?? [];
  const brokers = hosts?.split(',').map(brokerOf);
  if (!brokers?.every((broker) => broker !== undefined) || /^\.\.?$/.test(topic)) {
    throw new ConfigurationError(
      `${flag} must be kafka://HOST:PORT/TOPIC, with a host name or an IPv4 address, and a topic of letters, digits, ".", "_" and "-"`,
    );
  }
  return { brokers, topic, name: `kafka://${brokers.join()}/${topic}` };
}

function brokerOf(text: string): string | undefined {
  const [, host, port = DEFAULT_PORT] = /^([\w.-]+)(?::(\d+))?$/.exec(text) ?? [];
  return host && Number(port) > 0 && Number(port) < 65_536 ? `${host}:${Number(port)}` : undefined;
}

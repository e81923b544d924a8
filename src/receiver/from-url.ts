import type { Address } from '../dstream/reconnect.js';
import { isKafkaUrl, parseKafkaUrl } from '../kafka/url.js';
import type { SourceFactory } from '../pipeline/source.js';
import { InputError, quoted } from '../readings/errors.js';
import { type KafkaOptions, KafkaSource } from './kafka/source.js';
import { isMqttUrl, parseBrokerUrl } from './mqtt/broker-url.js';
import { type MqttOptions, MqttSource } from './mqtt/source.js';
import { ReplaySource } from './replay.js';
import { TcpSource } from './tcp.js';

export interface UrlSourceOptions {
  /** Whether a `tcp://` server's clean close ends its input. */
  readonly endsOnClose: boolean;
  /** For a sender that asks for one. */
  readonly token?: string;
  readonly mqtt?: MqttOptions;
  readonly kafka?: KafkaOptions;
}

/** The source that a `--from` URL names. */
export function sourceFromUrl(text: string, options: UrlSourceOptions): SourceFactory {
  const { mqtt, kafka } = options;
  if (kafka && isKafkaUrl(text)) {
    const address = parseKafkaUrl(text, '--from');
    return (context) => new KafkaSource(address, kafka, context);
  }
  if (mqtt && isMqttUrl(text)) {
    const broker = parseBrokerUrl(text);
    return (context) => new MqttSource(broker, mqtt, context);
  }
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const name = `${url?.protocol}//${url?.host}`;
  if (url?.protocol === 'tcp:') {
    const address = addressOf(url);
    return (context) => new TcpSource(name, address, options.endsOnClose, context);
  }
  if (url?.protocol === 'replay:') {
    const address = addressOf(url);
    return (context) => new ReplaySource(name, { ...address, token: options.token }, context);
  }
  const shown = quoted(text.replace(/\/\/.*@/, '//'));
  throw new InputError(
    `--from ${shown} is not a source; write replay://HOST:PORT or tcp://HOST:PORT, or mqtt://HOST:PORT/FILTER or kafka://HOST:PORT/TOPIC`,
  );
}

function addressOf({ protocol, hostname, port }: URL): Address {
  if (hostname === '' || Number(port) === 0) {
    throw new InputError(
      `--from ${protocol}//${hostname} needs a host and a port, such as ${protocol}//127.0.0.1:7777`,
    );
  }
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) };
}

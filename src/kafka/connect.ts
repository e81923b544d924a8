import type { ClientOptions, KafkaClient } from './client.js';
import type { KafkaAddress } from './url.js';

export type Connect = (address: KafkaAddress) => Promise<KafkaClient>;

/** The library is loaded by the first client, so that a run without Kafka does not wait for it. */
export function connector(options: ClientOptions): Connect {
  return async (address) => new (await import('./client.js')).KafkaClient(address, options);
}

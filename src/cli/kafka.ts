import type { KafkaClient } from '../kafka/client.js';
import type { KafkaAddress } from '../kafka/url.js';
import { loadConfig } from './config.js';
import { notice } from './terminal.js';

/** Loads the Kafka library, which no other run needs, with TLS and SASL from `--config` and the environment. */
export async function kafkaClient(address: KafkaAddress, flags: { config?: string }): Promise<KafkaClient> {
  const { KafkaClient } = await import('../kafka/client.js');
  return new KafkaClient(address, { settings: (await loadConfig(flags)).kafka, notice });
}

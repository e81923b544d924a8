import type { KafkaClient } from './client.js';
import { murmur2, type ProducerId } from './library.js';
import { TopicLink } from './topic-link.js';

/** With one more message, still below the 1 MiB that a broker takes for a partition at once by default. */
const BATCH_BYTES = 512 << 10;
const OVERHEAD_BYTES = 64;
const SEQUENCES = 2 ** 31;

export interface OutMessage {
  readonly partition: number;
  readonly key?: string;
  readonly value: Buffer | string;
  readonly headers?: Record<string, string>;
}

/** Where Java's producer puts a key. */
export function partitionOf(key: string, partitions: number): number {
  return (murmur2(Buffer.from(key)) & 0x7fffffff) % partitions;
}

/**
 * An idempotent producer: each message is written once and in order, however often a request is repeated. kafkajs's
 * own forgets which brokers have answered when it runs out of retries, and then writes their messages twice.
 */
export class TopicWriter {
  readonly #topic: string;
  readonly #link: TopicLink;
  readonly #sequences = new Map<number, number>();
  #id: ProducerId | undefined;

  constructor(client: KafkaClient, topic: string = client.address.topic) {
    this.#topic = topic;
    this.#link = new TopicLink(client, topic);
  }

  /** Resolves when all replicas in sync have them. One call at a time, and none after a rejection. */
  async write(messages: readonly OutMessage[], signal?: AbortSignal): Promise<void> {
    const rounds: Map<number, OutMessage[]>[] = [];
    const places = new Map<number, { round: number; bytes: number }>();
    for (const message of messages) {
      const { partition, key = '', value } = message;
      const size = Buffer.byteLength(key) + Buffer.byteLength(value) + OVERHEAD_BYTES;
      let { round, bytes } = places.get(partition) ?? { round: 0, bytes: 0 };
      if (bytes > 0 && bytes + size > BATCH_BYTES) [round, bytes] = [round + 1, 0];
      places.set(partition, { round, bytes: bytes + size });
      rounds[round] ??= new Map();
      if (bytes === 0) rounds[round].set(partition, []);
      rounds[round].get(partition)?.push(message);
    }
    for (const round of rounds) await this.#send(round, signal);
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  #send(unsent: Map<number, OutMessage[]>, signal?: AbortSignal): Promise<void> {
    return this.#link.use(async (cluster) => {
      this.#id ??= await (await cluster.findControllerBroker()).initProducerId({ transactionTimeout: 60_000 });
      const { producerId, producerEpoch } = this.#id;
      await this.#link.askLeaders(cluster, [...unsent.keys()], async (broker, led) => {
        const partitions = led.map((partition) => ({
          partition,
          firstSequence: this.#sequences.get(partition) ?? 0,
          messages: unsent.get(partition) ?? [],
        }));
        await broker.produce({ producerId, producerEpoch, topicData: [{ topic: this.#topic, partitions }] });
        for (const { partition, firstSequence, messages } of partitions) {
          this.#sequences.set(partition, (firstSequence + messages.length) % SEQUENCES);
          unsent.delete(partition);
        }
      });
    }, signal);
  }
}

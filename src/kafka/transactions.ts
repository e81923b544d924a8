import type { Message, Producer } from 'kafkajs';
import type { KafkaClient } from './client.js';
import { DefaultPartitioner } from './library.js';

/** How long a killed run's open transaction holds readers up, unless the run is started again. */
const TIMEOUT_MS = 30_000;
/** Results with the longest names still fit the 1 MiB that a broker takes at once by default. */
const MESSAGES_AT_ONCE = 500;

/** Messages that belong together. `step` is a whole number that rises from one to the next. */
export interface Step {
  readonly step: number;
  readonly messages: readonly Message[];
}

/**
 * Writes each step once, in transactions. A transaction also commits its last step as the offset of a group named
 * `id`. So after a crash, or a commit whose answer was lost, Kafka itself says what has been written.
 */
export class StepWriter {
  readonly #client: KafkaClient;
  readonly #id: string;
  #producer: Producer | undefined;
  #written = -1;

  /** A later writer with the same `id` shuts this one out. */
  constructor(client: KafkaClient, id: string) {
    this.#client = client;
    this.#id = id;
  }

  /** One call at a time. */
  write(steps: readonly Step[]): Promise<void> {
    return this.#client.persist(async () => {
      try {
        await this.#commit(steps);
      } catch (error) {
        await this.close();
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    const producer = this.#producer;
    this.#producer = undefined;
    await producer?.disconnect().catch(() => {});
  }

  async #commit(steps: readonly Step[]): Promise<void> {
    const { topic } = this.#client.address;
    const isNew = !this.#producer;
    this.#producer ??= this.#client.kafka.producer({
      transactionalId: this.#id,
      transactionTimeout: TIMEOUT_MS,
      idempotent: true,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      createPartitioner: DefaultPartitioner,
      retry: { retries: 8 },
    });
    if (isNew) await this.#producer.connect();
    // A producer's first transaction begins only once its predecessor's last is settled.
    const transaction = await this.#producer.transaction();
    if (isNew) this.#written = await this.#fetchWritten();
    const messages = steps.flatMap(({ step, messages }) => (step > this.#written ? messages : []));
    const last = Math.max(this.#written, steps.at(-1)?.step ?? -1);
    for (let at = 0; at < messages.length; at += MESSAGES_AT_ONCE) {
      await transaction.send({ topic, messages: messages.slice(at, at + MESSAGES_AT_ONCE) });
    }
    if (messages.length > 0) {
      const topics = [{ topic, partitions: [{ partition: 0, offset: String(last) }] }];
      await transaction.sendOffsets({ consumerGroupId: this.#id, topics });
    }
    await transaction.commit();
    this.#written = last;
  }

  async #fetchWritten(): Promise<number> {
    const topics = [this.#client.address.topic];
    const [found] = await this.#client.withAdmin((admin) => admin.fetchOffsets({ groupId: this.#id, topics }));
    return Number(found?.partitions.find(({ partition }) => partition === 0)?.offset ?? -1);
  }
}

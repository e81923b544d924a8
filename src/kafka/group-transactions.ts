import type { Producer } from 'kafkajs';
import type { KafkaClient } from './client.js';
import { explain, passingReason, rootOf } from './failures.js';
import type { Commit } from './group-commits.js';
import { DefaultPartitioner } from './library.js';

/** At some 200 bytes each, well below the 1 MiB that a broker takes at once by default. */
const MESSAGES_A_REQUEST = 500;
const FENCED = /^(INVALID_PRODUCER_EPOCH|INVALID_PRODUCER_ID_MAPPING|INVALID_TXN_STATE|CONCURRENT_TRANSACTIONS)$/;

export interface KeyedMessage {
  readonly key: string;
  readonly value: string;
}

/** A transaction that may or may not have gone through. `takeOver` settles it, and the group's commits then tell. */
export class TransactionInDoubt extends Error {
  override readonly name: string = 'TransactionInDoubt';
}

/** Writes to the client's topic together with a group's commits. The group's name is the transactional id. */
export class GroupTransactions {
  readonly #client: KafkaClient;
  readonly #read: { group: string; topic: string };
  #producer: Producer | undefined;

  /** @param read the group, and the topic that it reads. */
  constructor(client: KafkaClient, read: { group: string; topic: string }) {
    this.#client = client;
    this.#read = read;
  }

  /** Shuts every earlier writer out, and settles the transaction that it left open. */
  takeOver(signal: AbortSignal): Promise<void> {
    return this.#client.persist(async () => {
      await this.close();
      this.#producer = this.#client.kafka.producer({
        transactionalId: this.#read.group,
        idempotent: true,
        maxInFlightRequests: 1,
        allowAutoTopicCreation: false,
        createPartitioner: DefaultPartitioner,
        retry: { retries: 8 },
      });
      await this.#producer.connect();
      // kafkajs asks for its epoch with the first transaction.
      await (await this.#producer.transaction()).abort();
    }, signal);
  }

  async commit(messages: readonly KeyedMessage[], commits: readonly Commit[]): Promise<void> {
    if (!this.#producer) throw new Error('a transaction was begun before takeOver');
    const { topic, name } = this.#client.address;
    const partitions = commits.map((one) => ({ ...one, offset: `${one.offset}` }));
    try {
      const transaction = await this.#producer.transaction();
      for (let at = 0; at < messages.length; at += MESSAGES_A_REQUEST) {
        await transaction.send({ topic, messages: messages.slice(at, at + MESSAGES_A_REQUEST) });
      }
      await transaction.sendOffsets({
        consumerGroupId: this.#read.group,
        topics: [{ topic: this.#read.topic, partitions }],
      });
      await transaction.commit();
    } catch (error) {
      const { type = '' } = rootOf(error);
      const reason = FENCED.test(type) ? type : passingReason(error);
      throw reason === undefined ? explain(error, name) : new TransactionInDoubt(reason);
    }
  }

  async close(): Promise<void> {
    await this.#producer?.disconnect().catch(() => {});
  }
}

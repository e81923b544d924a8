import type { KafkaClient } from './client.js';
import { type Broker, type Cluster, createCluster } from './library.js';

/** Connections to the leaders of one topic's partitions. After any failure they are all made anew. */
export class TopicLink {
  readonly #client: KafkaClient;
  readonly #topic: string;
  #cluster: Cluster | undefined;

  constructor(client: KafkaClient, topic: string) {
    this.#client = client;
    this.#topic = topic;
  }

  /** `work` may run many times. One call at a time. */
  use<T>(work: (cluster: Cluster) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.#client.persist(async () => {
      this.#cluster ??= createCluster(this.#client.kafka);
      const cluster = this.#cluster;
      try {
        await cluster.connect();
        await cluster.addTargetTopic(this.#topic);
        await cluster.refreshMetadataIfNecessary();
        return await work(cluster);
      } catch (error) {
        if (this.#cluster === cluster) this.#cluster = undefined;
        cluster.disconnect().catch(() => {});
        throw error;
      }
    }, signal);
  }

  /** Asks each of the partitions' leaders at once. Even when one fails, it waits for all. */
  async askLeaders<T>(
    cluster: Cluster,
    partitions: readonly number[],
    ask: (broker: Broker, partitions: number[]) => Promise<T>,
  ): Promise<T[]> {
    const leaders = Object.entries(cluster.findLeaderForPartitions(this.#topic, partitions));
    if (leaders.flatMap(([, led]) => led).length < partitions.length) {
      throw new Error(`the topic ${this.#topic} has lost partitions, so it was made anew; start again`);
    }
    const answers = leaders.map(async ([nodeId, led]) => ask(await cluster.findBroker({ nodeId }), led));
    await Promise.allSettled(answers);
    return Promise.all(answers);
  }

  async close(): Promise<void> {
    const cluster = this.#cluster;
    this.#cluster = undefined;
    await cluster?.disconnect().catch(() => {});
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin, Kafka } from 'kafkajs';
import { ConfigurationError } from '../dstream/errors.js';
import { unlessAborted } from '../dstream/until-aborted.js';
import { explain, passingReason, rootOf } from './failures.js';
import { createKafka } from './library.js';
import { type KafkaSettings, readSecurity } from './security.js';
import type { KafkaAddress } from './url.js';

/** A broker that has never answered is likely the wrong one. One that has may only be restarting. */
const FIRST_PATIENCE_MS = 3000;
const PATIENCE_MS = 300_000;
const LONGEST_DELAY_MS = 1000;

export interface ClientOptions {
  readonly settings?: KafkaSettings;
  /** Takes one-line messages for the person who runs it. */
  readonly notice?: (message: string) => void;
}

/** The way to one topic's cluster. It holds no connection of its own. */
export class KafkaClient {
  readonly address: KafkaAddress;
  /** For the files of this folder alone. */
  readonly kafka: Kafka;
  /** Whether the last attempt at anything succeeded. */
  connected = false;
  readonly #notice: (message: string) => void;
  #hasAnswered = false;

  constructor(address: KafkaAddress, { settings, notice = () => {} }: ClientOptions = {}) {
    this.address = address;
    this.#notice = notice;
    this.kafka = createKafka({
      ...readSecurity(settings),
      brokers: [...address.brokers],
      clientId: 'plugwatch',
      connectionTimeout: 10_000,
      // Long waits are left to `persist`, which can be stopped and says what it waits for.
      retry: { retries: 3, initialRetryTime: 20, maxRetryTime: 200 },
    });
  }

  /** Tries until it succeeds, fails for good, or the broker has been away too long. Its errors are fit to show. */
  async persist<T>(attempt: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const { name } = this.address;
    let failingSince: number | undefined;
    let hasSaid = false;
    for (let delay = 50; ; delay = Math.min(2 * delay, LONGEST_DELAY_MS)) {
      try {
        signal?.throwIfAborted();
        const result = await (signal ? unlessAborted(attempt(), signal) : attempt());
        signal?.throwIfAborted();
        if (hasSaid) this.#notice(`connected to ${name}`);
        this.connected = this.#hasAnswered = true;
        return result as T;
      } catch (error) {
        const reason = passingReason(error);
        if (reason === undefined) throw explain(error, name);
        this.connected = false;
        failingSince ??= performance.now();
        const waited = performance.now() - failingSince;
        if (waited > (this.#hasAnswered ? PATIENCE_MS : FIRST_PATIENCE_MS)) {
          throw new Error(
            `can't reach ${name} (${reason}); check the address, that the broker runs, and whether it needs TLS or a login`,
          );
        }
        if (this.#hasAnswered && !hasSaid && waited > LONGEST_DELAY_MS) {
          this.#notice(`waiting for ${name} (${reason})`);
          hasSaid = true;
        }
      }
      await sleep(delay, undefined, { signal });
    }
  }

  withAdmin<T>(work: (admin: Admin) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.persist(async () => {
      const admin = this.kafka.admin();
      try {
        await admin.connect();
        return await work(admin);
      } finally {
        await admin.disconnect();
      }
    }, signal);
  }

  /** How many partitions a topic has, if it exists. */
  countPartitions(topic: string = this.address.topic, signal?: AbortSignal): Promise<number | undefined> {
    return this.withAdmin(async (admin) => {
      try {
        return (await admin.fetchTopicMetadata({ topics: [topic] })).topics[0].partitions.length;
      } catch (error) {
        if (rootOf(error).type === 'UNKNOWN_TOPIC_OR_PARTITION') return undefined;
        throw error;
      }
    }, signal);
  }

  /** The same for the address's topic, which must exist. `mend` says how to make it. */
  async requireTopic(mend: string, signal?: AbortSignal): Promise<number> {
    const { topic, brokers } = this.address;
    const count = await this.countPartitions(topic, signal);
    if (count === undefined) throw new ConfigurationError(`there is no topic ${topic} at ${brokers.join()}; ${mend}`);
    return count;
  }

  /** Makes a topic with the cluster's default replication, unless it exists. Returns how many partitions it has. */
  async ensureTopic(topic: string, partitions: number, config: Record<string, string> = {}): Promise<number> {
    const existing = await this.countPartitions(topic);
    if (existing !== undefined) return existing;
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
    const topics = [{ topic, numPartitions: partitions, configEntries }];
    await this.withAdmin((admin) => admin.createTopics({ topics, waitForLeaders: false }));
    return (await this.withAdmin((admin) => admin.fetchTopicOffsets(topic))).length;
  }
}

import { addressOf, BrokerConnection } from './connection.js';
import { passingReason } from './failures.js';
import { checkCode } from './library.js';
import type { Answer, Broker, BrokerAddress } from './requests.js';
import type { Security } from './security.js';

const ANSWER_MS = 10_000;
/** When a broker has been silent this long, the next is asked as well. */
const NEXT_BROKER_MS = 250;
const KEPT_MS = 30_000;
const UNKNOWN_TOPIC = 3;

/** What a broker says of the cluster and of one topic. */
export interface TopicMetadata {
  /** Those that are up. */
  readonly brokers: readonly Broker[];
  readonly controller: Broker | undefined;
  /** Each partition's, if it has one now. Empty when there is no such topic. */
  readonly leaders: readonly (Broker | undefined)[];
  readonly replicas: number;
}

/** Asks any broker that is up: those of the URL, and all that have been heard of since. */
export class Metadata {
  readonly #security: Security;
  readonly #seeds: readonly BrokerAddress[];
  readonly #learned = new Map<number, Broker>();
  readonly #kept = new Map<string, { found: TopicMetadata; at: number }>();
  readonly #asking = new Map<string, Promise<TopicMetadata>>();
  #turn = 0;

  /** @param seeds as HOST:PORT. */
  constructor(seeds: readonly string[], security: Security) {
    this.#security = security;
    this.#seeds = seeds.map((seed) => seed.split(':')).map(([host, port]) => ({ host, port: Number(port) }));
  }

  get hasSeveralBrokers(): boolean {
    return this.#learned.size > 1;
  }

  async recent(topic: string): Promise<TopicMetadata> {
    const kept = this.#kept.get(topic);
    return kept && performance.now() - kept.at < KEPT_MS ? kept.found : this.fresh(topic);
  }

  fresh(topic: string): Promise<TopicMetadata> {
    const asking = this.#asking.get(topic) ?? this.#describe(topic).finally(() => this.#asking.delete(topic));
    this.#asking.set(topic, asking);
    return asking;
  }

  /** For after a failure, which may mean that leaders have moved. */
  distrust(): void {
    this.#kept.clear();
  }

  async #describe(topic: string): Promise<TopicMetadata> {
    const { brokers, controllerId, topicMetadata } = await this.#firstAnswer(topic);
    const [{ topicErrorCode, partitionMetadata }] = topicMetadata;
    for (const broker of brokers) this.#learned.set(broker.nodeId, broker);
    if (topicErrorCode !== UNKNOWN_TOPIC) checkCode(topicErrorCode);
    const withId = (id: number): Broker | undefined => brokers.find(({ nodeId }) => nodeId === id);
    const partitions = partitionMetadata.toSorted((a, b) => a.partitionId - b.partitionId);
    const found = {
      brokers,
      controller: withId(controllerId) ?? brokers[0],
      leaders: partitions.map(({ leader }) => withId(leader)),
      replicas: partitions[0]?.replicas.length ?? 0,
    };
    if (partitions.length > 0) this.#kept.set(topic, { found, at: performance.now() });
    return found;
  }

  /** Each call begins with another broker, so that one with old news can't mislead for long. */
  #candidates(): BrokerAddress[] {
    const all = [...new Map([...this.#seeds, ...this.#learned.values()].map((one) => [addressOf(one), one])).values()];
    const first = this.#turn++ % all.length;
    return [...all.slice(first), ...all.slice(0, first)];
  }

  async #firstAnswer(topic: string): Promise<Answer<'Metadata'>> {
    const candidates = this.#candidates();
    const connections: BrokerConnection[] = [];
    const failures: unknown[] = [];
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    try {
      return await new Promise((resolve, reject) => {
        const askNext = (): void => {
          clearTimeout(timer);
          if (isOver || connections.length === candidates.length) return;
          const connection = new BrokerConnection(candidates[connections.length], this.#security);
          connections.push(connection);
          timer = setTimeout(askNext, NEXT_BROKER_MS);
          connection
            .ask('Metadata', { topics: [topic], allowAutoTopicCreation: false }, ANSWER_MS)
            .then(resolve, failed);
        };
        const failed = (error: unknown): void => {
          if (failures.push(error) < candidates.length) askNext();
          else reject(failures.find((one) => passingReason(one) === undefined) ?? failures[0]);
        };
        askNext();
      });
    } finally {
      isOver = true;
      clearTimeout(timer);
      for (const connection of connections) connection.close();
    }
  }
}

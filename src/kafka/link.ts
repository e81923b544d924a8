import type { KafkaClient } from './client.js';
import { addressOf, BrokerConnection } from './connection.js';
import { PassingError } from './failures.js';
import type { Answer, Broker, Fields, RequestName } from './requests.js';

const ANSWER_MS = 30_000;
/** How often, while an answer is due, the other brokers are asked whether its broker is still up. */
const CHECK_MS = 1500;

/** Whose coordinator is wanted. */
export interface Coordinated {
  readonly kind: 'group' | 'transaction';
  readonly id: string;
}

/**
 * One user's connections to the brokers, for work on one topic. A broker takes a connection's requests in turn, so
 * users that may wait do not share one. Nothing here tries again: `KafkaClient.persist` does.
 */
export class Link {
  readonly #client: KafkaClient;
  readonly #topic: string;
  readonly #connections = new Map<string, BrokerConnection>();
  readonly #coordinators = new Map<string, Broker>();
  #isClosed = false;

  constructor(client: KafkaClient, topic: string) {
    this.#client = client;
    this.#topic = topic;
  }

  /** @param wait for how many milliseconds the broker may rightly keep the request. */
  async ask<Name extends RequestName>(
    broker: Broker,
    name: Name,
    fields: Fields<Name>,
    wait: number = 0,
  ): Promise<Answer<Name>> {
    const connection = this.#connectionTo(broker);
    const isUp = async (): Promise<boolean> =>
      (await this.#client.metadata.fresh(this.#topic)).brokers.some(({ nodeId }) => nodeId === broker.nodeId);
    // A frozen broker keeps its sockets open, and only the others can tell it from a slow one.
    let check: NodeJS.Timeout | undefined = setInterval(async () => {
      if (!(await isUp().catch(() => false)) && check) connection.giveUp();
    }, CHECK_MS);
    try {
      return await connection.ask(name, fields, ANSWER_MS + wait);
    } finally {
      clearInterval(check);
      check = undefined;
    }
  }

  async askAny<Name extends RequestName>(name: Name, fields: Fields<Name>): Promise<Answer<Name>> {
    const [broker] = await this.#twoBrokers();
    return this.ask(broker, name, fields);
  }

  async askCoordinator<Name extends RequestName>(
    coordinated: Coordinated,
    name: Name,
    fields: Fields<Name>,
    wait?: number,
  ): Promise<Answer<Name>> {
    const key = `${coordinated.kind} ${coordinated.id}`;
    const coordinator = this.#coordinators.get(key) ?? (await this.#findCoordinator(coordinated));
    this.#coordinators.set(key, coordinator);
    try {
      return await this.ask(coordinator, name, fields, wait);
    } catch (error) {
      if ((error as { type?: string }).type !== 'CONCURRENT_TRANSACTIONS') this.#coordinators.delete(key);
      throw error;
    }
  }

  /** A former coordinator can confirm no write, but may answer a read with what it last knew. */
  forgetCoordinators(): void {
    this.#coordinators.clear();
  }

  /** Asks each of the partitions' leaders at once. Even when one fails, it waits for all. */
  async askLeaders<T>(partitions: readonly number[], ask: (leader: Broker, led: number[]) => Promise<T>): Promise<T[]> {
    const { leaders } = await this.#client.metadata.recent(this.#topic);
    const shares = new Map<Broker, number[]>();
    for (const partition of partitions) {
      const leader = leaders[partition];
      if (leaders.length > 0 && partition >= leaders.length) {
        throw new Error(`the topic ${this.#topic} has lost partitions, so it was made anew; start again`);
      }
      if (leaders.length === 0) throw new PassingError(`there is no topic ${this.#topic}`);
      if (!leader) throw new PassingError(`partition ${partition} of ${this.#topic} has no leader`);
      shares.set(leader, [...(shares.get(leader) ?? []), partition]);
    }
    const answers = [...shares].map(([leader, led]) => ask(leader, led));
    await Promise.allSettled(answers);
    return Promise.all(answers);
  }

  close(): void {
    this.#isClosed = true;
    for (const connection of this.#connections.values()) connection.close();
  }

  /** A broker that has just woken from a freeze may still name itself, so that takes another's word. */
  async #findCoordinator({ kind, id }: Coordinated): Promise<Broker> {
    const request = { groupId: id, coordinatorType: kind === 'group' ? 0 : 1 };
    const [first, second] = await this.#twoBrokers();
    const named = async (asked: Broker): Promise<Broker> =>
      (await this.ask(asked, 'GroupCoordinator', request)).coordinator;
    const coordinator = await named(first);
    if (coordinator.nodeId !== first.nodeId || (await named(second)).nodeId === first.nodeId) return coordinator;
    throw new PassingError(`the brokers disagree on the coordinator of ${id}`);
  }

  /** Chosen at random. They are the same only if no other is up. */
  async #twoBrokers(): Promise<[Broker, Broker]> {
    const { brokers } = await this.#client.metadata.recent(this.#topic);
    if (brokers.length === 0) throw new PassingError('no broker is ready');
    const at = Math.floor(Math.random() * brokers.length);
    return [brokers[at], brokers[(at + 1) % brokers.length]];
  }

  #connectionTo(broker: Broker): BrokerConnection {
    if (this.#isClosed) throw new DOMException('the link was closed', 'AbortError');
    let connection = this.#connections.get(addressOf(broker));
    if (!connection || connection.isClosed) {
      connection?.close();
      connection = new BrokerConnection(broker, this.#client.security);
      this.#connections.set(addressOf(broker), connection);
    }
    return connection;
  }
}

import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Consumer } from 'kafkajs';
import { ConfigurationError } from '../dstream/errors.js';
import { unlessAborted } from '../dstream/until-aborted.js';
import { type Holding, type Sharing, stickyAssigner } from './assigners.js';
import type { KafkaClient } from './client.js';
import { explain, passingReason, rootOf } from './failures.js';
import type { Commit } from './group-commits.js';

/** How often the consumer looks whether a heartbeat is due. */
const IDLE_MS = 100;
const LEAVING_MS = 3000;

/** A partition, for as long as a member holds it. */
export interface Claim {
  readonly partition: number;
  /** Aborted when the partition has gone to another member. */
  readonly signal: AbortSignal;
}

export interface MemberOptions {
  readonly group: string;
  readonly topic: string;
  readonly sharing: Sharing;
  /** In milliseconds. */
  readonly sessionTimeout: number;
  /** Called after each rebalance, with the new claims and all partitions that are held, both in order. */
  readonly onAssigned: (gained: readonly Claim[], held: readonly number[]) => void;
}

/**
 * A place in a consumer group. Its consumer fetches nothing: a `TopicReader` does that at its own pace. So a slow
 * reader never delays a heartbeat, and neither a rebalance nor a new connection moves a reader's place.
 */
export class GroupMember {
  readonly #client: KafkaClient;
  readonly #options: MemberOptions;
  readonly #claims = new Map<number, AbortController>();
  #since = 0;
  #consumer: Consumer | undefined;

  constructor(client: KafkaClient, options: MemberOptions) {
    this.#client = client;
    this.#options = options;
  }

  /** Stays in the group until `leave` is aborted, or there is a failure that will not pass. */
  async run(leave: AbortSignal): Promise<void> {
    try {
      while (!leave.aborted) {
        const { crashed } = await this.#client.persist(() => this.#join(), leave);
        const error = await unlessAborted(crashed, leave);
        if (error && !mayPass(error)) throw explain(error, this.#client.address.name);
      }
    } finally {
      for (const claim of this.#claims.values()) claim.abort();
      await this.#leave();
    }
  }

  /** Says whether it went through. It does not during a rebalance, or while the broker is away. */
  async commit(commits: readonly Commit[]): Promise<boolean> {
    const { topic } = this.#options;
    const consumer = this.#consumer;
    try {
      await consumer?.commitOffsets(commits.map((one) => ({ ...one, topic, offset: `${one.offset}` })));
      return consumer !== undefined && consumer === this.#consumer;
    } catch {
      return false;
    }
  }

  async #join(): Promise<{ crashed: Promise<Error> }> {
    await this.#leave();
    const { group, topic, sharing, sessionTimeout } = this.#options;
    const holding = (): Holding => ({ partitions: [...this.#claims.keys()], since: this.#since });
    const consumer = this.#client.kafka.consumer({
      groupId: group,
      partitionAssigners: [stickyAssigner(sharing, topic, holding)],
      sessionTimeout,
      rebalanceTimeout: 2 * sessionTimeout,
      heartbeatInterval: Math.min(1000, Math.floor(sessionTimeout / 6)),
      maxWaitTimeInMs: IDLE_MS,
      allowAutoTopicCreation: false,
      retry: { retries: 5, restartOnFailure: async () => false },
    });
    this.#consumer = consumer;
    let failure: Error | undefined;
    const crashed = new Promise<Error>((resolve) => {
      consumer.on(consumer.events.CRASH, ({ payload }) => {
        failure = payload.error;
        resolve(failure);
      });
    });
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
      if (this.#consumer !== consumer) return;
      consumer.pause([{ topic }]);
      this.#assign(payload.memberAssignment[topic] ?? []);
    });
    await consumer.connect();
    await consumer.subscribe({ topic });
    await consumer.run({ autoCommit: false, eachBatch: async () => {} });
    // A failure to join is told only as a crash.
    if (failure && rootOf(failure).type === 'INVALID_SESSION_TIMEOUT') {
      throw new ConfigurationError(
        'the broker refuses this --session-timeout; keep within its group.min.session.timeout.ms and group.max.session.timeout.ms',
      );
    }
    if (failure && !isUnsettled(failure)) throw failure;
    return { crashed };
  }

  async #leave(): Promise<void> {
    const consumer = this.#consumer;
    this.#consumer = undefined;
    if (consumer) await Promise.race([consumer.disconnect().catch(() => {}), sleep(LEAVING_MS)]);
  }

  #assign(partitions: readonly number[]): void {
    for (const [partition, claim] of this.#claims) {
      if (partitions.includes(partition)) continue;
      this.#claims.delete(partition);
      claim.abort();
    }
    const held = partitions.toSorted((a, b) => a - b);
    const gained: Claim[] = [];
    for (const partition of held.filter((one) => !this.#claims.has(one))) {
      const claim = new AbortController();
      setMaxListeners(0, claim.signal);
      this.#claims.set(partition, claim);
      this.#since = Date.now();
      gained.push({ partition, signal: claim.signal });
    }
    this.#options.onAssigned(gained, held);
  }
}

/** The group changed faster than the consumer could follow. */
function isUnsettled(error: Error): boolean {
  return /^(REBALANCE_IN_PROGRESS|UNKNOWN_MEMBER_ID|ILLEGAL_GENERATION)$/.test(rootOf(error).type ?? '');
}

const mayPass = (error: Error): boolean => isUnsettled(error) || passingReason(error) !== undefined;

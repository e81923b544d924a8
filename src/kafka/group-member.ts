import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationError } from '../dstream/errors.js';
import { assign, partitionsIn, protocolOf, type Sharing } from './assigners.js';
import type { KafkaClient } from './client.js';
import { explain, passingReason, rootOf } from './failures.js';
import { type Commit, type GroupPlace, spelled } from './group-commits.js';
import { Link } from './link.js';
import type { Answer, Fields, Member, RequestName } from './requests.js';

const LEAVING_MS = 3000;

/** A partition, for as long as a member holds it. */
export interface Claim {
  readonly partition: number;
  /** Aborted when the partition has gone to another member. */
  readonly signal: AbortSignal;
}

export interface MemberOptions extends GroupPlace {
  readonly sharing: Sharing;
  /** In milliseconds. */
  readonly sessionTimeout: number;
  /** Called after each rebalance, with the new claims and all partitions that are held, both in order. */
  readonly onAssigned: (gained: readonly Claim[], held: readonly number[]) => void;
}

/**
 * A place in a consumer group. It fetches nothing: a `TopicReader` does that at its own pace. So a slow reader never
 * delays a heartbeat, and neither a rebalance nor a new connection moves a reader's place.
 */
export class GroupMember {
  readonly #client: KafkaClient;
  readonly #options: MemberOptions;
  readonly #link: Link;
  readonly #claims = new Map<number, AbortController>();
  #since = 0;
  #memberId = '';
  /** Undefined while it joins. */
  #generation: number | undefined;

  constructor(client: KafkaClient, options: MemberOptions) {
    this.#client = client;
    this.#options = options;
    this.#link = new Link(client, options.topic);
  }

  get #member(): Member {
    return { groupId: this.#options.group, memberId: this.#memberId };
  }

  /** Stays in the group until `leave` is aborted, or there is a failure that will not pass. */
  async run(leave: AbortSignal): Promise<void> {
    const heartbeatInterval = Math.min(1000, this.#options.sessionTimeout / 6);
    try {
      for (;;) {
        await this.#client.persist(() => this.#keepPlace().catch((error) => this.#rejoinAfter(error)), leave);
        await sleep(this.#generation === undefined ? 10 : heartbeatInterval, undefined, { signal: leave });
      }
    } finally {
      for (const claim of this.#claims.values()) claim.abort();
      await this.#leave();
    }
  }

  /** Says whether it went through. It does not during a rebalance, or while the broker is away. */
  async commit(commits: readonly Commit[]): Promise<boolean> {
    const groupGenerationId = this.#generation;
    if (groupGenerationId === undefined) return false;
    const topics = [{ topic: this.#options.topic, partitions: spelled(commits) }];
    try {
      await this.#ask('OffsetCommit', { ...this.#member, groupGenerationId, topics });
      return true;
    } catch (error) {
      if (isUnsettled(error) || passingReason(error) !== undefined) return false;
      throw explain(error, this.#client.address.name);
    }
  }

  #ask<Name extends RequestName>(name: Name, fields: Fields<Name>, wait?: number): Promise<Answer<Name>> {
    return this.#link.askCoordinator({ kind: 'group', id: this.#options.group }, name, fields, wait);
  }

  async #keepPlace(): Promise<void> {
    if (this.#generation === undefined) await this.#join();
    else await this.#ask('Heartbeat', { ...this.#member, groupGenerationId: this.#generation });
  }

  async #join(): Promise<void> {
    const { topic, sharing, sessionTimeout } = this.#options;
    const rebalanceTimeout = 2 * sessionTimeout;
    const protocol = protocolOf(sharing, topic, { partitions: [...this.#claims.keys()], since: this.#since });
    const { generationId, memberId, members } = await this.#ask(
      'JoinGroup',
      { ...this.#member, sessionTimeout, rebalanceTimeout, protocolType: 'consumer', groupProtocols: [protocol] },
      rebalanceTimeout,
    );
    this.#memberId = memberId;
    // Only the leader is told of the members.
    const groupAssignment = members.length > 0 ? assign(sharing, this.#options, members) : [];
    const given = await this.#ask('SyncGroup', { ...this.#member, generationId, groupAssignment }, rebalanceTimeout);
    this.#generation = generationId;
    this.#assign(partitionsIn(given.memberAssignment, topic));
  }

  #rejoinAfter(error: Error & { memberId?: string }): void {
    const { type } = rootOf(error);
    if (type === 'INVALID_SESSION_TIMEOUT') {
      throw new ConfigurationError(
        'the broker refuses this --session-timeout; keep within its group.min.session.timeout.ms and group.max.session.timeout.ms',
      );
    }
    // A first request to join is answered with the id to join with.
    if (error.memberId === undefined && !isUnsettled(error)) throw error;
    this.#memberId = error.memberId ?? (type === 'UNKNOWN_MEMBER_ID' ? '' : this.#memberId);
    this.#generation = undefined;
  }

  /** On a link of its own, since a request to join may still be waiting on the other. */
  async #leave(): Promise<void> {
    this.#generation = undefined;
    this.#link.close();
    if (this.#memberId === '') return;
    const link = new Link(this.#client, this.#options.topic);
    const left = link.askCoordinator({ kind: 'group', id: this.#options.group }, 'LeaveGroup', this.#member);
    await Promise.race([left.catch(() => {}), sleep(LEAVING_MS, undefined, { ref: false })]);
    link.close();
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

/** The group has changed, and the member must join again. */
function isUnsettled(error: unknown): boolean {
  return /^(REBALANCE_IN_PROGRESS|UNKNOWN_MEMBER_ID|ILLEGAL_GENERATION)$/.test(rootOf(error).type ?? '');
}

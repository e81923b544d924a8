import { ConfigurationError } from '../../dstream/errors.js';
import type { KafkaClient } from '../../kafka/client.js';
import type { Commit } from '../../kafka/group-commits.js';
import type { GroupMember } from '../../kafka/group-member.js';
import { GroupTransactions, type KeyedMessage } from '../../kafka/group-transactions.js';
import { resultRows, type WindowResult } from '../../models/results.js';
import { csv } from '../../sinks/csv.js';
import { ndjson } from '../../sinks/ndjson.js';
import type { Sink } from '../../sinks/sink.js';
import { StdoutDestination } from '../../sinks/stdout.js';
import { TextSink } from '../../sinks/text-sink.js';
import { AppendedFile } from './appended-file.js';
import { type ClusterPlan, combinerGroup, partialsTopic } from './plan.js';

/** A transaction is committed early when it has this many messages. */
const MOST_MESSAGES = 5000;

/** The commits that say that all up to `after` has been written. */
type CommitsUpTo = (after: number) => Commit[];

/** Where the active combiner's results go, and how its place is recorded with them. */
export interface ResultOutput {
  /** Begins a turn as the active combiner. The group's commits are read only after this. */
  open(member: GroupMember, commits: CommitsUpTo, stop: AbortSignal): Promise<void>;
  write(results: readonly WindowResult[]): Promise<void>;
  /** Says whether all that was written is now on record. A rejection ends the turn. */
  commit(): Promise<boolean>;
  close(complete: boolean): Promise<void>;
}

/** @param path a file, or - for stdout. */
export function textOutput(format: 'csv' | 'ndjson', path: string): ResultOutput {
  const destination = path === '-' ? new StdoutDestination() : new AppendedFile(path);
  return new SinkOutput(new TextSink(format === 'csv' ? csv() : ndjson(), destination));
}

export async function topicOutput(plan: ClusterPlan, client: KafkaClient): Promise<ResultOutput> {
  const [from, to] = [plan.client.address, client.address];
  if (to.brokers.join() !== from.brokers.join()) {
    throw new ConfigurationError('a transaction stays within one Kafka cluster; give --out the brokers of --from');
  }
  if (to.topic === from.topic || to.topic === partialsTopic(plan)) {
    throw new ConfigurationError(`--out ${to.name} is a topic that the cluster reads; name another`);
  }
  await client.requireTopic("check its name, or make it with Kafka's tools");
  return new TopicOutput(new GroupTransactions(client, combinerGroup(plan)));
}

/** Writes, and then commits. So a successor repeats what was written since the last commit. */
class SinkOutput implements ResultOutput {
  readonly #sink: Sink;
  #turn: { member: GroupMember; commits: CommitsUpTo } | undefined;
  #written = -Infinity;
  /** How far this turn has got, which may be short of an earlier turn. */
  #after: number | undefined;

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  async open(member: GroupMember, commits: CommitsUpTo): Promise<void> {
    this.#turn = { member, commits };
    this.#after = undefined;
  }

  async write(results: readonly WindowResult[]): Promise<void> {
    const [{ end }] = results;
    if (end > this.#written) await this.#sink.write(results);
    this.#written = Math.max(this.#written, end);
    this.#after = end;
  }

  async commit(): Promise<boolean> {
    if (!this.#turn || this.#after === undefined) return true;
    return this.#turn.member.commit(this.#turn.commits(this.#after));
  }

  close(complete: boolean): Promise<void> {
    return this.#sink.close(complete);
  }
}

/** Results and the commit go in one transaction, so each result is stored exactly once. */
class TopicOutput implements ResultOutput {
  readonly #transactions: GroupTransactions;
  #commits: CommitsUpTo = () => [];
  #messages: KeyedMessage[] = [];
  /** Set while there is something to commit. */
  #after: number | undefined;
  #committed: Promise<boolean> = Promise.resolve(true);

  constructor(transactions: GroupTransactions) {
    this.#transactions = transactions;
  }

  async open(_: GroupMember, commits: CommitsUpTo, stop: AbortSignal): Promise<void> {
    this.#commits = commits;
    this.#messages = [];
    this.#after = undefined;
    this.#committed = Promise.resolve(true);
    await this.#transactions.takeOver(stop);
  }

  async write(results: readonly WindowResult[]): Promise<void> {
    for (const row of results.flatMap(resultRows))
      this.#messages.push({ key: `${row.house}`, value: JSON.stringify(row) });
    this.#after = results[0].end;
    if (this.#messages.length >= MOST_MESSAGES) await this.commit();
  }

  /** After one failure, nothing more is committed in this turn: whether that one went through is not known. */
  commit(): Promise<boolean> {
    this.#committed = this.#committed.then(async () => {
      const after = this.#after;
      this.#after = undefined;
      if (after !== undefined) await this.#transactions.commit(this.#messages.splice(0), this.#commits(after));
      return true;
    });
    return this.#committed;
  }

  close(): Promise<void> {
    return this.#transactions.close();
  }
}

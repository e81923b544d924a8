import { InputError } from '../readings/errors.js';
import type { KafkaClient } from './client.js';
import { PassingError, rootOf } from './failures.js';
import type { PartitionData } from './fetch-request.js';
import { Link } from './link.js';
import type { LogMessage } from './messages.js';
import { committedMessages } from './record-batches.js';

/** The times by which ListOffsets knows a log's edges. */
const EDGES = { first: -2, end: -1 };

export interface Fetched {
  readonly partition: number;
  /** Only committed ones, in order. */
  readonly messages: readonly LogMessage[];
  /** The offset to fetch next. */
  readonly next: number;
  /** The end of the log, open transactions included. */
  readonly end: number;
  /** Whether the rest of the log lies behind a transaction that is still open. */
  readonly isBlocked: boolean;
}

/** Reads partitions from given offsets, as `read_committed`. It joins no group, so it has no session to wait out. */
export class TopicReader {
  readonly #name: string;
  readonly #topic: string;
  readonly #restart: string;
  readonly #client: KafkaClient;
  readonly #link: Link;
  /** The partitions that had more to give. */
  readonly #unfinished = new Set<number>();
  /** How many partitions the topic had when last heard of. */
  partitions = 0;

  /** @param restart how its user starts anew, when the log no longer holds what is asked for. */
  constructor(client: KafkaClient, topic: string = client.address.topic, restart: string = 'without the checkpoint') {
    this.#restart = restart;
    this.#name = `kafka://${client.address.brokers.join()}/${topic}`;
    this.#topic = topic;
    this.#client = client;
    this.#link = new Link(client, topic);
  }

  /** By partition: the first offset that is still kept, or the one after the last that can be read. */
  offsets(edge: 'first' | 'end', signal?: AbortSignal): Promise<number[]> {
    const topic = this.#topic;
    return this.#client.persist(async () => {
      await this.#countPartitions();
      const answers = await this.#link.askLeaders([...Array(this.partitions).keys()], (leader, led) => {
        const partitions = led.map((partition) => ({ partition, timestamp: EDGES[edge] }));
        return this.#link.ask(leader, 'ListOffsets', { topics: [{ topic, partitions }] });
      });
      const found = answers.flatMap(({ responses }) => responses[0].partitions);
      return found.toSorted((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
    }, signal);
  }

  /** What follows each partition's offset. With nothing there, it waits up to `wait` milliseconds. */
  async fetch(from: ReadonlyMap<number, number>, wait: number, signal?: AbortSignal): Promise<Fetched[]> {
    const topic = this.#topic;
    const asked = [...from.keys()];
    // A broker with nothing to give must not slow down one that has more.
    const patience = asked.some((partition) => this.#unfinished.has(partition)) ? 0 : wait;
    try {
      const answers = await this.#client.persist(async () => {
        await this.#countPartitions();
        return this.#link.askLeaders(asked, (leader, led) => {
          const offsets = led.map((partition) => [partition, from.get(partition) ?? 0] as const);
          return this.#link.ask(leader, 'Fetch', { topic, offsets, wait: patience }, patience);
        });
      }, signal);
      return answers.flatMap(({ partitions }) =>
        partitions.map((one) => this.#read(one, from.get(one.partition) ?? 0)),
      );
    } catch (error) {
      if (rootOf((error as Error).cause ?? error).type !== 'OFFSET_OUT_OF_RANGE') throw error;
      throw await this.#outOfRange(from, signal);
    }
  }

  close(): void {
    this.#link.close();
  }

  /** The error for a log that is not the one that was read before. */
  otherLog(): InputError {
    return new InputError(
      `${this.#name} no longer holds what was read from it, so it was made anew or cut back; start anew ${this.#restart}`,
    );
  }

  async #countPartitions(): Promise<void> {
    const { leaders } = await this.#client.metadata.recent(this.#topic);
    if (leaders.length === 0) throw new PassingError(`there is no topic ${this.#topic}`);
    this.partitions = leaders.length;
  }

  #read(data: PartitionData, from: number): Fetched {
    const { partition, end, stableEnd } = data;
    const { messages, next } = committedMessages(data, from);
    if (next > from && next < stableEnd) this.#unfinished.add(partition);
    else this.#unfinished.delete(partition);
    return { partition, messages, next, end, isBlocked: next >= stableEnd && next < end };
  }

  async #outOfRange(from: ReadonlyMap<number, number>, signal?: AbortSignal): Promise<Error> {
    const first = await this.offsets('first', signal);
    const [partition, offset] = [...from].find(([partition, offset]) => offset < first[partition]) ?? [];
    if (partition === undefined) return this.otherLog();
    return new InputError(
      `${this.#name} has deleted offsets ${offset} to ${first[partition] - 1} of partition ${partition} before they were read; raise the topic's retention, and start anew ${this.#restart}`,
    );
  }
}

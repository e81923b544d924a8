import type { IHeaders } from 'kafkajs';
import { InputError } from '../readings/errors.js';
import type { KafkaClient } from './client.js';
import { rootOf } from './failures.js';
import type { FetchedPartition } from './library.js';
import { TopicLink } from './topic-link.js';

const PARTITION_BYTES = 1 << 20;
/** The type in the key of the marker that ends a transaction. */
const ABORT = 0;

export interface LogMessage {
  readonly offset: number;
  /** Unix milliseconds. */
  readonly timestamp: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers?: IHeaders;
}

export interface Fetched {
  readonly partition: number;
  /** Only committed ones, in order. */
  readonly messages: readonly LogMessage[];
  /** The offset to fetch next. */
  readonly next: number;
  /** The end of the log, open transactions included. */
  readonly end: number;
}

/** Reads partitions from given offsets, as `read_committed`. It joins no group, so it has no session to wait out. */
export class TopicReader {
  readonly #name: string;
  readonly #topic: string;
  readonly #restart: string;
  readonly #link: TopicLink;
  /** How many partitions the topic had when last heard of. */
  partitions = 0;

  /** @param restart how its user starts anew, when the log no longer holds what is asked for. */
  constructor(client: KafkaClient, topic: string = client.address.topic, restart: string = 'without the checkpoint') {
    this.#restart = restart;
    this.#name = `kafka://${client.address.brokers.join()}/${topic}`;
    this.#topic = topic;
    this.#link = new TopicLink(client, topic);
  }

  /** By partition: the first offset that is still kept, or the one after the last that can be read. */
  offsets(edge: 'first' | 'end', signal?: AbortSignal): Promise<number[]> {
    const topic = this.#topic;
    return this.#link.use(async (cluster) => {
      const partitions = cluster.findTopicPartitionMetadata(topic).map((_, partition) => ({ partition }));
      const [found] = await cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning: edge === 'first' }]);
      this.partitions = partitions.length;
      return found.partitions.toSorted((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
    }, signal);
  }

  /** What follows each partition's offset. With nothing there, it waits up to `wait` milliseconds. */
  async fetch(from: ReadonlyMap<number, number>, wait: number, signal?: AbortSignal): Promise<Fetched[]> {
    const topic = this.#topic;
    try {
      const answers = await this.#link.use((cluster) => {
        this.partitions = cluster.findTopicPartitionMetadata(topic).length;
        return this.#link.askLeaders(cluster, [...from.keys()], (broker, led) => {
          const partitions = led.map((partition) => ({
            partition,
            fetchOffset: String(from.get(partition)),
            maxBytes: PARTITION_BYTES,
          }));
          const { isolationLevel } = cluster;
          return broker.fetch({ isolationLevel, maxWaitTime: wait, topics: [{ topic, partitions }] });
        });
      }, signal);
      const fetched = answers.flatMap(({ responses }) => responses.flatMap(({ partitions }) => partitions));
      return fetched.map((one) => committed(one, from.get(one.partition) ?? 0));
    } catch (error) {
      const { name, type } = rootOf((error as Error).cause ?? error);
      if (name !== 'KafkaJSOffsetOutOfRange' && type !== 'OFFSET_OUT_OF_RANGE') throw error;
      throw await this.#outOfRange(from, signal);
    }
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  /** The error for a log that is not the one that was read before. */
  otherLog(): InputError {
    return new InputError(
      `${this.#name} no longer holds what was read from it, so it was made anew or cut back; start anew ${this.#restart}`,
    );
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

function committed(
  { partition, highWatermark, abortedTransactions, messages }: FetchedPartition,
  from: number,
): Fetched {
  const ahead = (abortedTransactions ?? []).toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string>();
  const kept: LogMessage[] = [];
  let next = from;
  for (const { key, value, headers, isControlRecord, batchContext, ...numbers } of messages) {
    const offset = Number(numbers.offset);
    for (let last = ahead.at(-1); last && Number(last.firstOffset) <= offset; last = ahead.at(-1)) {
      aborting.add(last.producerId);
      ahead.pop();
    }
    if (isControlRecord && key?.readInt16BE(2) === ABORT) aborting.delete(batchContext.producerId);
    const isAborted = batchContext.inTransaction && aborting.has(batchContext.producerId);
    if (offset < from) continue;
    if (!isControlRecord && !isAborted)
      kept.push({ offset, timestamp: Number(numbers.timestamp), key, value, headers });
    next = offset + 1;
  }
  // Compaction can take the end of a batch away, and the broker then gives that batch again.
  if (next === from && messages.length > 0) next++;
  return { partition, messages: kept, next, end: Number(highWatermark) };
}

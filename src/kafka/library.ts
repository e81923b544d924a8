// kafkajs, mended, and the parts of its inside that plugwatch uses. That is why package.json pins its version.
import { createRequire } from 'node:module';
import kafkajs, { type Kafka, type KafkaConfig, type KafkaMessage, type Message } from 'kafkajs';
import { DECOMPRESSORS } from './codecs.js';

const require = createRequire(import.meta.url);
const READ_COMMITTED = 1;
const METADATA_AGE_MS = 30_000;

export interface FetchedPartition {
  readonly partition: number;
  readonly highWatermark: string;
  readonly abortedTransactions: readonly { producerId: string; firstOffset: string }[] | null;
  readonly messages: readonly (KafkaMessage & {
    isControlRecord: boolean;
    batchContext: { producerId: string; inTransaction: boolean };
  })[];
}

export interface ProducerId {
  readonly producerId: string;
  readonly producerEpoch: number;
}

interface Topic<Partition> {
  readonly topic: string;
  readonly partitions: readonly Partition[];
}

export interface Broker {
  fetch(request: {
    isolationLevel: number;
    maxWaitTime: number;
    topics: Topic<{ partition: number; fetchOffset: string; maxBytes: number }>[];
  }): Promise<{ responses: { partitions: FetchedPartition[] }[] }>;
  initProducerId(request: { transactionTimeout: number }): Promise<ProducerId>;
  produce(
    request: ProducerId & { topicData: Topic<{ partition: number; firstSequence: number; messages: Message[] }>[] },
  ): Promise<unknown>;
}

/** The connections to all brokers, and what they say of who leads each partition. */
export interface Cluster {
  readonly isolationLevel: number;
  connect(): Promise<void>;
  disconnect(): Promise<void>;
  addTargetTopic(topic: string): Promise<void>;
  refreshMetadataIfNecessary(): Promise<void>;
  findTopicPartitionMetadata(topic: string): readonly unknown[];
  findLeaderForPartitions(topic: string, partitions: readonly number[]): Record<string, number[]>;
  findBroker(request: { nodeId: string }): Promise<Broker>;
  findControllerBroker(): Promise<Broker>;
  fetchTopicsOffset(
    topics: (Topic<{ partition: number }> & { fromBeginning: boolean })[],
  ): Promise<Topic<{ partition: number; offset: string }>[]>;
}

// With nothing to send, each connection would set a timer for a time in the past, over and over: a thousand
// wake-ups a second, and a warning from newer versions of Node.
const queue = require('kafkajs/src/network/requestQueue').prototype;
const schedule: () => void = queue.scheduleCheckPendingRequests;
queue.scheduleCheckPendingRequests = function (this: { pending: unknown[] }): void {
  if (this.pending.length > 0) schedule.call(this);
};

for (const name of ['Snappy', 'LZ4', 'ZSTD'] as const) {
  kafkajs.CompressionCodecs[kafkajs.CompressionTypes[name]] = () => ({ decompress: DECOMPRESSORS[name] });
}

export const murmur2: (key: Buffer) => number = require('kafkajs/src/producer/partitioners/default/murmur2');
export const { DefaultPartitioner } = kafkajs.Partitioners;

/** Its log is off: it would go to stdout, among the results, and may hold what was sent. */
export function createKafka(config: KafkaConfig): Kafka {
  return new kafkajs.Kafka({ ...config, logLevel: kafkajs.logLevel.NOTHING, logCreator: () => () => {} });
}

export function createCluster(kafka: Kafka): Cluster {
  const key = Object.getOwnPropertySymbols(kafka).find((one) => one.description === 'private:Kafka:createCluster');
  const create: (options: object) => Cluster = Reflect.get(kafka, key as symbol);
  return create({ allowAutoTopicCreation: false, isolationLevel: READ_COMMITTED, metadataMaxAge: METADATA_AGE_MS });
}

// The requests of Kafka's protocol that plugwatch makes, with the fields that it uses, under kafkajs's names.
import { type FetchRequest, fetchExchange, type PartitionData } from './fetch-request.js';
import { type Exchange, libraryExchange, type Versions } from './library.js';
import { type OffsetsAnswer, type OffsetsRequest, stableOffsetsExchange } from './offsets-request.js';
import { encodeProduce, type ProduceRequest } from './produce-request.js';

const [FETCH, OFFSET_FETCH, CREATE_TOPICS] = [1, 9, 19];

export interface BrokerAddress {
  readonly host: string;
  readonly port: number;
}

export interface Broker extends BrokerAddress {
  readonly nodeId: number;
}

export interface Producer {
  readonly producerId: string;
  readonly producerEpoch: number;
  readonly transactionalId?: string;
}

export interface Member {
  readonly groupId: string;
  readonly memberId: string;
}

type Topics<Partition> = readonly { readonly topic: string; readonly partitions: readonly Partition[] }[];
type Offsets = Topics<{ partition: number; offset: number; metadata: string }>;

/** For each, what is sent and what comes back. */
export interface Requests {
  Metadata: [
    { topics: string[]; allowAutoTopicCreation: false },
    {
      brokers: Broker[];
      controllerId: number;
      topicMetadata: {
        topicErrorCode: number;
        partitionMetadata: { partitionId: number; leader: number; replicas: number[] }[];
      }[];
    },
  ];
  CreateTopics: [
    {
      timeout: number;
      topics: {
        topic: string;
        numPartitions: number;
        replicationFactor: number;
        configEntries: { name: string; value: string }[];
      }[];
    },
    unknown,
  ];
  ListOffsets: [
    { replicaId?: number; topics: Topics<{ partition: number; timestamp: number }> },
    { responses: Topics<{ partition: number; offset: string }> },
  ];
  Fetch: [FetchRequest, { partitions: PartitionData[] }];
  InitProducerId: [{ transactionalId?: string; transactionTimeout: number }, Producer];
  Produce: [
    ProduceRequest,
    { topics: { partitions: { partition: number; errorCode: number; baseOffset: string }[] }[] },
  ];
  GroupCoordinator: [{ groupId: string; coordinatorType: number }, { coordinator: Broker }];
  AddPartitionsToTxn: [Producer & { topics: Topics<number> }, unknown];
  AddOffsetsToTxn: [Producer & { groupId: string }, unknown];
  TxnOffsetCommit: [Producer & { groupId: string; topics: Offsets }, unknown];
  EndTxn: [Producer & { transactionResult: true }, unknown];
  OffsetFetch: [OffsetsRequest, OffsetsAnswer];
  OffsetCommit: [Member & { groupGenerationId: number; topics: Offsets }, unknown];
  JoinGroup: [
    Member & {
      sessionTimeout: number;
      rebalanceTimeout: number;
      protocolType: 'consumer';
      groupProtocols: { name: string; metadata: Buffer }[];
    },
    { generationId: number; memberId: string; members: { memberId: string; memberMetadata: Buffer }[] },
  ];
  SyncGroup: [
    Member & { generationId: number; groupAssignment: { memberId: string; memberAssignment: Buffer }[] },
    { memberAssignment: Buffer },
  ];
  Heartbeat: [Member & { groupGenerationId: number }, unknown];
  LeaveGroup: [Member, unknown];
}

export type RequestName = keyof Requests;
export type Fields<Name extends RequestName> = Requests[Name][0];
export type Answer<Name extends RequestName> = Requests[Name][1];

export function exchangeOf<Name extends RequestName>(name: Name, fields: Fields<Name>, versions: Versions): Exchange {
  const knows = (key: number, version: number): boolean => versions[key]?.maxVersion >= version;
  if (name === 'Fetch') return fetchExchange(fields as FetchRequest, knows(FETCH, 10) ? 10 : 4);
  if (name === 'OffsetFetch' && (fields as OffsetsRequest).isStable && knows(OFFSET_FETCH, 7)) {
    return stableOffsetsExchange(fields as OffsetsRequest);
  }
  const { request, response } = libraryExchange(name, versions, fields);
  // Version 4 is spelled as version 3, and lets a replication factor of -1 stand for the cluster's default.
  if (name === 'CreateTopics' && knows(CREATE_TOPICS, 4)) return { request: { ...request, apiVersion: 4 }, response };
  // One partition's error must not hide what became of the others.
  const whole = { ...response, parse: async (all: unknown): Promise<unknown> => all };
  if (name !== 'Produce') return { request, response: name === 'Metadata' ? whole : response };
  return { request: { ...request, encode: async () => encodeProduce(fields as ProduceRequest) }, response: whole };
}

// The Fetch request. kafkajs's own makes several objects and promises for each record, and drops empty batches.
import { checkCode, Decoder, Encoder, type Exchange } from './library.js';

const READ_COMMITTED = 1;
const PARTITION_BYTES = 1 << 20;
const ANSWER_BYTES = 32 << 20;

export interface FetchRequest {
  readonly topic: string;
  readonly offsets: readonly (readonly [partition: number, offset: number])[];
  /** For how many milliseconds the broker may wait for something to give. */
  readonly wait: number;
}

export interface PartitionData {
  readonly partition: number;
  /** The end of the log, and the start of its first open transaction if there is one. */
  readonly end: number;
  readonly stableEnd: number;
  readonly aborted: readonly { readonly producerId: bigint; readonly firstOffset: number }[];
  /** Record batches, of which the last may be cut short. */
  readonly batches: Buffer;
}

/** Version 4 has transactions, and version 10 has zstd too. */
export function fetchExchange({ topic, offsets, wait }: FetchRequest, version: 4 | 10): Exchange {
  const isLater = version === 10;
  const encode = async (): Promise<Encoder> => {
    const out = new Encoder().writeInt32(-1).writeInt32(wait).writeInt32(1).writeInt32(ANSWER_BYTES);
    out.writeInt8(READ_COMMITTED);
    // No fetch session.
    if (isLater) out.writeInt32(0).writeInt32(-1);
    out.writeInt32(1).writeString(topic).writeInt32(offsets.length);
    for (const [partition, offset] of offsets) {
      out.writeInt32(partition);
      if (isLater) out.writeInt32(-1).writeInt64(offset).writeInt64(-1);
      else out.writeInt64(offset);
      out.writeInt32(PARTITION_BYTES);
    }
    return isLater ? out.writeInt32(0) : out;
  };
  const decode = async (bytes: Buffer): Promise<object> => {
    const input = new Decoder(bytes);
    const clientSideThrottleTime = input.readInt32();
    if (isLater) {
      checkCode(input.readInt16());
      input.readInt32();
    }
    const topics = list(input, () => {
      input.readString();
      return list(input, () => readPartition(input, isLater));
    });
    return { clientSideThrottleTime, partitions: topics.flat() };
  };
  return {
    request: { apiKey: 1, apiVersion: version, apiName: 'Fetch', encode },
    response: { decode, parse: async (answer) => answer },
  };
}

function readPartition(input: Decoder, hasLogStart: boolean): PartitionData {
  const partition = input.readInt32();
  checkCode(input.readInt16());
  const [end, stableEnd] = [Number(input.readInt64()), Number(input.readInt64())];
  if (hasLogStart) input.readInt64();
  const aborted = list(input, () => ({
    producerId: input.readInt64(),
    firstOffset: Number(input.readInt64()),
  }));
  return { partition, end, stableEnd, aborted, batches: input.readBytes() ?? Buffer.alloc(0) };
}

const list = <T>(input: Decoder, item: () => T): T[] => Array.from({ length: input.readInt32() }, item);

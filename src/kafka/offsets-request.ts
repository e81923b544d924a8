// OffsetFetch in version 7, which kafkajs lacks. Earlier ones may give the commit before the last, when a transaction
// has just ended or the group's coordinator has just moved.
import { checkCode, Decoder, Encoder, type Exchange } from './library.js';

export interface OffsetsRequest {
  readonly groupId: string;
  readonly topics: readonly [{ readonly topic: string; readonly partitions: readonly { partition: number }[] }];
  /** Whether to refuse while a commit is under way. */
  readonly isStable: boolean;
}

interface PartitionOffset {
  readonly partition: number;
  /** -1 for no commit. */
  readonly offset: string;
  readonly metadata: string | null;
}

export interface OffsetsAnswer {
  readonly responses: readonly { readonly partitions: readonly PartitionOffset[] }[];
}

/** In this version a list follows one more than its length, and a header or structure ends with a count of tagged fields. */
export function stableOffsetsExchange({ groupId, topics: [{ topic, partitions }] }: OffsetsRequest): Exchange {
  const encode = async (): Promise<Encoder> => {
    const out = new Encoder().writeUVarInt(0).writeUVarIntString(groupId);
    out.writeUVarInt(2).writeUVarIntString(topic);
    out.writeUVarInt(partitions.length + 1);
    for (const { partition } of partitions) out.writeInt32(partition);
    return out.writeUVarInt(0).writeInt8(1).writeUVarInt(0);
  };
  const decode = async (bytes: Buffer): Promise<OffsetsAnswer> => {
    const input = new Decoder(bytes);
    input.readUVarInt();
    input.readInt32();
    const responses = structures(input, () => {
      input.readUVarIntString();
      return { partitions: structures(input, () => readPartition(input)) };
    });
    checkCode(input.readInt16());
    return { responses };
  };
  return {
    request: { apiKey: 9, apiVersion: 7, apiName: 'OffsetFetch', encode },
    response: { decode, parse: async (answer) => answer },
  };
}

function readPartition(input: Decoder): PartitionOffset {
  const [partition, offset] = [input.readInt32(), input.readInt64().toString()];
  input.readInt32();
  const metadata = input.readUVarIntString();
  checkCode(input.readInt16());
  return { partition, offset, metadata };
}

function structures<T>(input: Decoder, read: () => T): T[] {
  return Array.from({ length: input.readUVarInt() - 1 }, () => {
    const structure = read();
    input.readUVarInt();
    return structure;
  });
}

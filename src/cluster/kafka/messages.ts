import { InputError } from '../../readings/errors.js';
import { decodePartial, encodePartial, type Partial } from '../partial.js';

/** The first byte of a message says what follows. A new layout takes a new letter. */
const TAGS: Record<ShardMessage['kind'], string> = { partial: 'P', progress: 'T', end: 'E' };

/** What a worker publishes. Each says that the partition's batches up to `time` have been published. */
export type ShardMessage =
  | { readonly kind: 'partial'; readonly time: number; readonly partial: Partial }
  | { readonly kind: 'progress' | 'end'; readonly time: number };

export function encodeShardMessage(message: ShardMessage): Buffer {
  const body = message.kind === 'partial' ? encodePartial(message.partial) : Buffer.from(`${message.time}`);
  return Buffer.concat([Buffer.from(TAGS[message.kind]), body]);
}

export function decodeShardMessage(value: Buffer | null, where: string): ShardMessage {
  const tag = value?.toString('latin1', 0, 1);
  if (value && tag === TAGS.partial) {
    const partial = decodePartial(value.subarray(1));
    return { kind: 'partial', time: partial.end, partial };
  }
  const time = value?.toString('latin1', 1) ?? '';
  if ((tag === TAGS.progress || tag === TAGS.end) && /^-?\d+$/.test(time)) {
    return { kind: tag === TAGS.end ? 'end' : 'progress', time: Number(time) };
  }
  throw new InputError(`${where} was not written by a worker of this release; start anew with another --group`);
}

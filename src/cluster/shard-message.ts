// The messages of the partials topic. docs/scaling.md describes them.
import { InputError } from '../readings/errors.js';
import { readFirstFormat } from './first-format.js';
import { type Partial, readPartial, writePartial } from './partial.js';
import type { Slabs } from './slabs.js';
import { VarintReader, VarintWriter } from './varints.js';

const VERSION = 2;
/** Every message begins with it and the version, so that any release can name a format that it does not know. */
const TAG = 'P'.charCodeAt(0);
const KINDS = ['partial', 'progress', 'end', 'silence'] as const;

/** What a worker decided by the wall clock, because a partition was silent before `offset`. A successor does the same. */
export interface Silence {
  readonly offset: number;
  /** The partition's time moved on to this, or 0. */
  readonly time: number;
  /** Rows whose clock was in doubt were judged on what was known, and none past this time was believed. */
  readonly latestLikely: number;
}

/** What a worker publishes. A `time` says that the partition's batches up to it have been published. */
export type ShardMessage =
  | { readonly kind: 'partial'; readonly time: number; readonly partial: Partial }
  /** From format 2 on, the plugs' numbering starts anew after these two. */
  | { readonly kind: 'progress' | 'end'; readonly time: number }
  | { readonly kind: 'silence'; readonly silence: Silence };

/** @param out is written over. */
export function encodeShardMessage(message: ShardMessage, out: VarintWriter = new VarintWriter()): Buffer {
  out.clear();
  for (const value of [TAG, VERSION, KINDS.indexOf(message.kind)]) out.number(value);
  if (message.kind === 'partial') writePartial(out, message.partial);
  else if (message.kind !== 'silence') out.text(`${message.time}`);
  else out.text(JSON.stringify(message.silence));
  return Buffer.from(out.bytes);
}

export const isSilence = (value: Buffer): boolean => value[1] === VERSION && KINDS[value[2]] === 'silence';

export const isFirstFormat = (value: Buffer): boolean => value[0] !== TAG || value[1] === 1;

export function decodeShardMessage(value: Buffer, where: string, slabs?: Slabs): ShardMessage {
  try {
    return value[0] === TAG
      ? decodeVersioned(new VarintReader(value, 1, slabs))
      : decodeFirstTime(value.toString('latin1'));
  } catch (error) {
    const mend = 'upgrade this member, and let only workers write to the partials topic';
    throw new InputError(`${where} can't be read (${(error as Error).message}); ${mend}`);
  }
}

function decodeVersioned(input: VarintReader): ShardMessage {
  const version = input.number();
  if (version !== 1 && version !== VERSION) {
    throw new RangeError(`it has format ${version}, and this release reads 1 to ${VERSION}`);
  }
  const kind = version === 1 ? 'partial' : KINDS[input.number()];
  if (kind === 'progress' || kind === 'end') return { kind, time: Number(input.text()) };
  if (kind === 'silence') return { kind, silence: JSON.parse(input.text()) };
  if (kind !== 'partial') throw new RangeError('no worker wrote it');
  const partial = version === 1 ? readFirstFormat(input) : readPartial(input);
  return { kind, time: partial.end, partial };
}

function decodeFirstTime(text: string): ShardMessage {
  if (!/^[TE]-?\d+$/.test(text)) throw new RangeError('no worker wrote it');
  return { kind: text[0] === 'E' ? 'end' : 'progress', time: Number(text.slice(1)) };
}

import { decodeShardMessage, isSilence, type Silence } from '../shard-message.js';
import { edgesOf, follow } from './follow.js';
import { PieceJoiner } from './pieces.js';
import { type ClusterPlan, partialsTopic } from './plan.js';

/** A silence, and an offset in the partials topic at or after which it is stored. */
export interface StoredSilence extends Silence {
  readonly from: number;
}

/** Those that a replay from `offset` must repeat, in order. Of several at one offset, the last stands for all. */
export async function readSilences(
  plan: ClusterPlan,
  partition: number,
  { offset, silencesFrom }: { offset: number; silencesFrom?: number },
  stop: AbortSignal,
): Promise<StoredSilence[]> {
  if (silencesFrom === undefined) return [];
  const topic = partialsTopic(plan);
  const end = (await edgesOf(plan.client, topic, 'end', stop))[partition];
  const [found, joiner] = [new Map<number, StoredSilence>(), new PieceJoiner()];
  for await (const { messages, next } of follow(plan.client, { topic, partition, offset: silencesFrom }, stop)) {
    for (const { offset: from, value } of joiner.join(messages)) {
      const message = isSilence(value) && decodeShardMessage(value, `${topic}[${partition}], offset ${from},`);
      if (message && message.kind === 'silence') found.set(message.silence.offset, { ...message.silence, from });
    }
    if (next >= end) break;
  }
  stop.throwIfAborted();
  return [...found.values()].filter((silence) => silence.offset >= offset);
}

import type { KafkaClient } from './client.js';

export interface Commit {
  readonly partition: number;
  readonly offset: number;
  readonly metadata: string;
}

/** What a group has committed for a topic. A partition with no commit is left out. */
export async function readCommits(
  client: KafkaClient,
  { group, topic }: { group: string; topic: string },
  signal?: AbortSignal,
): Promise<Commit[]> {
  const [found] = await client.withAdmin((admin) => admin.fetchOffsets({ groupId: group, topics: [topic] }), signal);
  return found.partitions
    .filter(({ offset }) => offset !== '-1')
    .map(({ partition, offset, metadata }) => ({ partition, offset: Number(offset), metadata: metadata ?? '' }));
}

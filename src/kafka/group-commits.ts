import type { KafkaClient } from './client.js';
import { PassingError } from './failures.js';
import { Link } from './link.js';

export interface Commit {
  readonly partition: number;
  readonly offset: number;
  /** Stored as JSON. Undefined if what is stored is no object. */
  readonly metadata: Record<string, unknown> | undefined;
}

/** Some partitions of a topic, as a consumer group reads them. */
export interface GroupPlace {
  readonly group: string;
  readonly topic: string;
  readonly partitions: readonly number[];
}

export const spelled = (commits: readonly Commit[]): { partition: number; offset: number; metadata: string }[] =>
  commits.map((commit) => ({ ...commit, metadata: JSON.stringify(commit.metadata) }));

/** Reads what a group has committed. A partition with no commit is left out. */
export class CommitReader {
  readonly #client: KafkaClient;
  readonly #place: GroupPlace;
  readonly #link: Link;

  constructor(client: KafkaClient, place: GroupPlace) {
    this.#client = client;
    this.#place = place;
    this.#link = new Link(client, place.topic);
  }

  /** @param how only `settled` ones, for which it waits, are sure to be the last. */
  read(how: 'settled' | 'recent', signal?: AbortSignal): Promise<Commit[]> {
    const { group, topic, partitions } = this.#place;
    if (how === 'settled') this.#link.forgetCoordinators();
    return this.#client.persist(async () => {
      const { responses } = await this.#link.askCoordinator({ kind: 'group', id: group }, 'OffsetFetch', {
        groupId: group,
        topics: [{ topic, partitions: partitions.map((partition) => ({ partition })) }],
        isStable: how === 'settled',
      });
      if (responses.length === 0) throw new PassingError(`the commits of ${group} are not loaded`);
      return responses[0].partitions
        .filter(({ offset }) => offset !== '-1')
        .map(({ partition, offset, metadata }) => ({
          partition,
          offset: Number(offset),
          metadata: objectIn(metadata),
        }));
    }, signal);
  }

  close(): void {
    this.#link.close();
  }
}

function objectIn(text: string | null): Commit['metadata'] {
  try {
    return text?.startsWith('{') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

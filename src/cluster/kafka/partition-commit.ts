import * as z from 'zod/mini';
import { ConfigurationError } from '../../dstream/errors.js';
import { type Commit, CommitReader, type GroupPlace } from '../../kafka/group-commits.js';
import { type ClusterSettings, fingerprintOf } from '../settings.js';
import type { ClusterPlan } from './plan.js';

const time = z.nullable(z.number());

/** How a worker's reading of its partition stands, for the other members to see. */
const reading = z.object({
  /** The offset to fetch next. */
  next: z.number(),
  /** The latest time of its own rows and marks. */
  reached: time,
  /** `blocked` is by a producer's open transaction. */
  state: z.enum(['active', 'idle', 'blocked']),
  /** Whether its producer writes time marks, and has not ended. */
  isMarked: z.boolean(),
});
export type Reading = z.infer<typeof reading>;

const stored = z.object({
  version: z.literal([1, 2]),
  fingerprint: z.number(),
  after: time,
  time,
  guard: z.optional(z.object({ time, wrongLead: time })),
  end: z.optional(z.number()),
  reading: z.optional(reading),
  silencesFrom: z.optional(z.number()),
});

/** All that a partition's next owner needs: a replay point, and how far the work got. It is stored as a group's commit. */
export interface PartitionCommit extends Pick<z.infer<typeof stored>, 'time' | 'guard' | 'reading'> {
  readonly offset: number;
  /** The end of the last batch whose output is safe. */
  readonly after: number;
  /** The offset after the latest end mark up to which all output is safe. */
  readonly end?: number;
  /** The offset in the partials topic from which the silences are that a replay must repeat, if there are any. */
  readonly silencesFrom?: number;
}

export function toCommit(partition: number, { offset, ...rest }: PartitionCommit, settings: ClusterSettings): Commit {
  // A worker that knows only version 1 can go on from any commit without silences. JSON spells -Infinity as null.
  const version = rest.silencesFrom === undefined ? 1 : 2;
  return { partition, offset, metadata: { version, fingerprint: fingerprintOf(settings), ...rest } };
}

/** By partition. */
export function fromCommits(
  commits: readonly Commit[],
  settings: ClusterSettings,
  group: string,
): Map<number, PartitionCommit> {
  return new Map(commits.map((commit) => [commit.partition, fromCommit(commit, settings, group)]));
}

/** A group's commits, for one who does not write them. */
export class PartitionCommits {
  readonly #reader: CommitReader;
  readonly #settings: ClusterSettings;
  readonly #group: string;

  constructor({ client, settings }: ClusterPlan, place: GroupPlace) {
    this.#reader = new CommitReader(client, place);
    this.#settings = settings;
    this.#group = place.group;
  }

  async read(stop?: AbortSignal): Promise<Map<number, PartitionCommit>> {
    return fromCommits(await this.#reader.read('recent', stop), this.#settings, this.#group);
  }

  close(): void {
    this.#reader.close();
  }
}

function fromCommit({ offset, metadata }: Commit, settings: ClusterSettings, group: string): PartitionCommit {
  const { data } = stored.safeParse(metadata);
  if (!data) {
    const isLater = Number(metadata?.version) > 2;
    throw new ConfigurationError(
      isLater
        ? `group ${group} has been run by a later release; upgrade this member`
        : `the offsets of group ${group} were reset, or are not plugwatch's; start anew with another --group`,
    );
  }
  const { version, fingerprint, after, ...rest } = data;
  if (fingerprint !== fingerprintOf(settings)) {
    throw new ConfigurationError(
      `group ${group} was begun with other settings; keep to its --model, --window, --interval, --lateness and --keep-zeros, or start anew with another --group`,
    );
  }
  return { ...rest, offset, after: after ?? -Infinity };
}

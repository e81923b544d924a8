import * as z from 'zod/mini';
import { ConfigurationError } from '../../dstream/errors.js';
import { type Commit, readCommits } from '../../kafka/group-commits.js';
import { type ClusterSettings, fingerprintOf } from '../settings.js';
import type { ClusterPlan } from './plan.js';

const time = z.nullable(z.number());

const stored = z.object({
  version: z.literal(1),
  fingerprint: z.number(),
  after: time,
  time,
  guard: z.optional(z.object({ time, wrongLead: time })),
  end: z.optional(z.number()),
});

/** All that a partition's next owner needs: a replay point, and how far the work got. It is stored as a group's commit. */
export interface PartitionCommit extends Pick<z.infer<typeof stored>, 'time' | 'guard'> {
  readonly offset: number;
  /** The end of the last batch whose output is safe. */
  readonly after: number;
  /** The offset after the latest end mark up to which all output is safe. */
  readonly end?: number;
}

export function toCommit(partition: number, { offset, ...rest }: PartitionCommit, settings: ClusterSettings): Commit {
  // JSON spells -Infinity as null.
  return { partition, offset, metadata: JSON.stringify({ version: 1, fingerprint: fingerprintOf(settings), ...rest }) };
}

/** A group's commits, by partition. */
export async function readPartitionCommits(
  { client, settings }: ClusterPlan,
  read: { group: string; topic: string },
  stop?: AbortSignal,
): Promise<Map<number, PartitionCommit>> {
  const commits = await readCommits(client, read, stop);
  return new Map(commits.map((commit) => [commit.partition, fromCommit(commit, settings, read.group)]));
}

function fromCommit({ offset, metadata }: Commit, settings: ClusterSettings, group: string): PartitionCommit {
  const { data } = stored.safeParse(parseOrNothing(metadata));
  if (!data) {
    throw new ConfigurationError(
      `the offsets of group ${group} were reset, or are not this release's; start anew with another --group`,
    );
  }
  if (data.fingerprint !== fingerprintOf(settings)) {
    throw new ConfigurationError(
      `group ${group} was begun with other settings; keep to its --model, --window, --interval, --lateness and --keep-zeros, or start anew with another --group`,
    );
  }
  return { offset, after: data.after ?? -Infinity, time: data.time, guard: data.guard, end: data.end };
}

function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

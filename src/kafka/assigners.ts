import { AssignerProtocol } from './library.js';

const { MemberAssignment, MemberMetadata } = AssignerProtocol;
const VERSION = 1;

/** What a member tells the group's leader that it holds. */
export interface Holding {
  readonly partitions: readonly number[];
  /** When it last gained one, in Unix milliseconds. A member that was replaced unawares has the older time. */
  readonly since: number;
}

/** Gives each member's partitions. The members come in order of their right to keep what they hold. */
type Rule = (held: readonly (readonly number[])[], partitions: readonly number[]) => number[][];

/** Even shares, with few moves, since each move costs a replay. */
const spread: Rule = (held, partitions) => {
  const free = new Set(partitions);
  const share = Math.floor(partitions.length / held.length);
  const given = held.map((own) => own.filter((partition) => free.delete(partition)));
  const bySize = [...given].sort((a, b) => b.length - a.length);
  const quota = (rank: number): number => share + Number(rank < partitions.length % held.length);
  const pool = [...free, ...bySize.flatMap((own, rank) => own.splice(quota(rank)))];
  for (const [rank, own] of bySize.entries()) own.push(...pool.splice(0, quota(rank) - own.length));
  return given;
};

const together: Rule = (held, partitions) => held.map((_, i) => (i === 0 ? [...partitions] : []));

const RULES: Record<'spread' | 'together', Rule> = { spread, together };
export type Sharing = keyof typeof RULES;

/** What a member joins a group with. */
export function protocolOf(sharing: Sharing, topic: string, holding: Holding): { name: string; metadata: Buffer } {
  const userData = Buffer.from(JSON.stringify(holding));
  return {
    name: `plugwatch-${sharing}`,
    metadata: MemberMetadata.encode({ version: VERSION, topics: [topic], userData }),
  };
}

/** The leader's part: it leaves partitions where they are, as far as `sharing` allows. */
export function assign(
  sharing: Sharing,
  { topic, partitions }: { topic: string; partitions: readonly number[] },
  members: readonly { memberId: string; memberMetadata: Buffer }[],
): { memberId: string; memberAssignment: Buffer }[] {
  const ranked = members
    .map(({ memberId, memberMetadata }) => {
      const held: Holding = JSON.parse(`${MemberMetadata.decode(memberMetadata)?.userData}`);
      return { memberId, partitions: held.partitions, since: held.partitions.length > 0 ? held.since : 0 };
    })
    .sort((a, b) => b.since - a.since);
  const given = RULES[sharing](
    ranked.map((member) => member.partitions),
    partitions,
  );
  return ranked.map(({ memberId }, i) => ({
    memberId,
    memberAssignment: MemberAssignment.encode({
      version: VERSION,
      assignment: { [topic]: given[i] },
      userData: Buffer.alloc(0),
    }),
  }));
}

export const partitionsIn = (assignment: Buffer, topic: string): number[] =>
  MemberAssignment.decode(assignment)?.assignment[topic] ?? [];

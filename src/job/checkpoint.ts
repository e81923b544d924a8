import { type Contents, dropParts, readContents } from '../checkpoint/contents.js';
import { ConfigurationError } from '../dstream/errors.js';
import { CORE, jobPartOf } from '../pipeline/checkpoint-parts.js';
import { quoted } from '../readings/errors.js';
import type { OutcomeCounts } from '../readings/outcomes.js';

/** In place of a name: every part that the last run had no use for. */
const UNCLAIMED = 'unclaimed';

export interface PartSummary {
  readonly name: string;
  /** Undefined for a program on the library, which names its own. */
  readonly holds: string | undefined;
  readonly bytes: number;
  readonly isClaimed: boolean;
  readonly storedNames: readonly string[];
}

/** Times are in milliseconds. All but the format and the parts are undefined before the first commit. */
export interface CheckpointSummary {
  readonly format: number;
  readonly interval: number | undefined;
  readonly clock: string | undefined;
  readonly lastBatch: number | undefined;
  readonly sources: readonly string[];
  /** Undefined for a program on the library. */
  readonly counts: OutcomeCounts | undefined;
  readonly parts: readonly PartSummary[];
}

export async function describeCheckpoint(directory: string): Promise<CheckpointSummary> {
  const contents = await readContents(directory);
  const { format, head } = contents;
  return {
    format,
    interval: head?.interval,
    clock: head?.clock,
    lastBatch: Number.isFinite(head?.ranUntil) ? head?.ranUntil : undefined,
    sources: head?.sources.map(({ name }) => name) ?? [],
    counts: countsIn(contents),
    parts: partsOf(contents),
  };
}

/** Deletes the named parts, or none if a name is wrong. Returns those that it deleted. */
export async function dropFromCheckpoint(directory: string, names: readonly string[]): Promise<PartSummary[]> {
  let chosen: PartSummary[] = [];
  await dropParts(directory, (contents) => {
    const parts = partsOf(contents).filter(({ holds }) => holds !== CORE.holds);
    const wrong = names.find((name) => name !== UNCLAIMED && !parts.some((part) => part.name === name));
    if (wrong !== undefined) {
      const known = [...parts.map(({ name }) => name), UNCLAIMED].join(', ');
      throw new ConfigurationError(
        `${directory} has no part ${quoted(wrong)} that can be dropped; name one of ${known}`,
      );
    }
    chosen = parts.filter(({ name, isClaimed }) => names.includes(name) || (!isClaimed && names.includes(UNCLAIMED)));
    return chosen.flatMap(({ storedNames }) => storedNames);
  });
  return chosen;
}

function countsIn({ entries }: Contents): OutcomeCounts | undefined {
  return (entries.get('part/cleaning') as { counts?: OutcomeCounts } | undefined)?.counts;
}

function partsOf(contents: Contents): PartSummary[] {
  const isJob = countsIn(contents) !== undefined;
  const parts = new Map<string, PartSummary>();
  for (const stored of contents.parts) {
    const { name, holds } = isJob ? jobPartOf(stored.name) : { name: stored.name, holds: undefined };
    const { bytes = 0, isClaimed = false, storedNames = [] } = parts.get(name) ?? {};
    parts.set(name, {
      name,
      holds,
      bytes: bytes + stored.bytes,
      isClaimed: isClaimed || stored.isClaimed,
      storedNames: [...storedNames, stored.name],
    });
  }
  return [...parts.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

import type { OutcomeCounts } from '../readings/outcomes.js';
import type { PlugName } from '../readings/plug-registry.js';
import { type ReadingOptions, ReadingStream } from './reading-stream.js';

/** A time of more than a minute with no load row from any plug. Unix milliseconds. */
export interface Gap {
  readonly from: number;
  readonly to: number;
}

export interface Inspection {
  readonly counts: OutcomeCounts;
  readonly houses: number;
  readonly households: number;
  readonly plugs: number;
  /** The first and last load rows' times, in Unix milliseconds. */
  readonly first: number;
  readonly last: number;
  readonly gaps: number;
  /** The longest few, longest first. */
  readonly longestGaps: readonly Gap[];
}

const GAP_MS = 60_000;
const NAMED_GAPS = 3;

/** Describes the sources as the job would see them. */
export async function inspect(options: ReadingOptions): Promise<Inspection> {
  const stream = new ReadingStream(options);
  stream.context.controls.runsUnbroken = true;
  const longestGaps: Gap[] = [];
  let [first, last, gaps] = [Infinity, Infinity, 0];
  stream.rows.foreachBatch((batch) => {
    for (const { times } of batch) {
      let earliest = Infinity;
      let latest = -Infinity;
      for (let i = 0; i < times.length; i++) {
        if (times[i] < earliest) earliest = times[i];
        if (times[i] > latest) latest = times[i];
      }
      if (earliest - last > GAP_MS) {
        gaps++;
        longestGaps.push({ from: last, to: earliest });
        longestGaps.sort((a, b) => b.to - b.from - (a.to - a.from)).splice(NAMED_GAPS);
      }
      first = Math.min(first, earliest);
      last = latest;
    }
  });
  stream.context.start();
  await stream.context.awaitTermination();
  stream.warnings.review();
  const { houses, plugs } = stream.counters.registry;
  const householdOf = ({ house, household }: PlugName): string => `${house.length},${house}${household}`;
  const households = new Set(plugs.map(householdOf)).size;
  return {
    counts: stream.counts,
    houses: houses.length,
    households,
    plugs: plugs.length,
    first,
    last,
    gaps,
    longestGaps,
  };
}

import { joinRows, type Rows, viewRows } from '../../readings/rows.js';
import type { Entry, Partition } from './partition.js';

export interface MergeOutput {
  rows(rows: Rows): void;
  time(time: number): void;
  /** A message is wholly behind. */
  finished(entry: Entry, partition: Partition): void;
}

/**
 * Hands on waiting rows in order of their partitions' times, as far as no partition can still bring an earlier one.
 * A row is then late only by its own partition's log, and never because another was fetched first.
 */
export function merge(partitions: readonly Partition[], isOrdered: boolean, output: MergeOutput): void {
  let parts: Rows[] = [];
  let reached = -Infinity;
  const flush = (): void => {
    if (parts.length > 0) output.rows(joinRows(parts));
    parts = [];
  };
  for (let next = earliest(partitions); next?.head; next = earliest(partitions)) {
    const { head, due } = next;
    const limit = isOrdered ? limitFor(next, partitions) : Infinity;
    if (due > limit) break;
    const { times } = head.rows;
    let [to, time] = [next.done, due];
    for (; to < times.length && times[to] <= limit; to++) if (times[to] > time) time = times[to];
    if (to > next.done) parts.push(viewRows(head.rows, next.done, to));
    if (head.mark !== undefined && time > reached) {
      flush();
      output.time(time);
      reached = time;
    }
    next.time = time;
    next.done = to;
    if (to < times.length) continue;
    output.finished(head, next);
    next.shift();
  }
  flush();
}

function earliest(partitions: readonly Partition[]): Partition | undefined {
  let found: Partition | undefined;
  for (const one of partitions) if (one.head && (!found || one.due < found.due)) found = one;
  return found;
}

/** The partitions that must bring more before the earliest waiting row can go on. */
export function awaited(partitions: readonly Partition[]): Partition[] {
  const next = earliest(partitions);
  return next ? partitions.filter((other) => holdsBack(other, next) && other.due < next.due) : [];
}

function limitFor(next: Partition, partitions: readonly Partition[]): number {
  let limit = Infinity;
  for (const other of partitions) if (holdsBack(other, next)) limit = Math.min(limit, other.due);
  return limit;
}

/** An idle partition holds nothing back, unless the sender that wrote the waiting message will mark it too. */
function holdsBack(other: Partition, next: Partition): boolean {
  return (
    other !== next && (other.head !== undefined || !other.isIdle || (next.head?.kind !== 'other' && other.isMarked))
  );
}

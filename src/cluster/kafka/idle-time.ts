import type { ClusterSettings } from '../settings.js';
import type { Reading } from './partition-commit.js';

export type Peer = Pick<Reading, 'reached' | 'state' | 'isMarked'>;

/** A time that closes the batch which holds `time`. */
export function closingTime(time: number, { interval, lateness = 0 }: ClusterSettings): number {
  return (Math.floor(time / interval) + 1) * interval + lateness;
}

/**
 * The time to which an idle partition may move, given all partitions. As in one process, that is the time of the slowest
 * that is not idle; and when all are, it closes the batch of the latest reading.
 *
 * @param clock this machine's time, and the latest time of a reading that agrees with it.
 */
export function idleTime(
  peers: readonly Peer[],
  settings: ClusterSettings,
  clock: { now: number; latestLikely: number },
): number {
  const timeOf = ({ reached }: Peer): number => reached ?? -Infinity;
  const active = peers.filter(({ state }) => state !== 'idle');
  // A sender tells every partition the time, so one that is behind is only waiting for its broker.
  if (peers.some(({ isMarked }) => isMarked) && active.every(({ isMarked }) => isMarked)) return -Infinity;
  const time = active.length > 0 ? Math.min(...active.map(timeOf)) : Math.max(...peers.map(timeOf));
  // One producer's wrong clock must not make the others' readings late.
  const isDoubted =
    time > clock.latestLikely && peers.some(({ reached }) => (reached ?? Infinity) <= clock.latestLikely);
  if (isDoubted) return clock.now;
  return active.length > 0 ? time : closingTime(time, settings);
}

/** By the wall clock: whether a partition is idle, and whether it may follow the others. Times are in milliseconds. */
export class IdleTimer {
  readonly #timeout: number;
  #silentSince: number | undefined;
  #wokenAt = -Infinity;
  /** The latest time of any partition, if all were idle when last seen. */
  #restingAt: number | undefined;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  get isIdle(): boolean {
    return this.#silentSince !== undefined && performance.now() - this.#silentSince >= this.#timeout;
  }

  get mayFollow(): boolean {
    return this.isIdle && performance.now() - this.#wokenAt >= this.#timeout;
  }

  /** Call after each fetch. It found silence if it reached the end of the log, promptly, and brought no reading. */
  fetched(isSilent: boolean): void {
    this.#silentSince = isSilent ? (this.#silentSince ?? performance.now()) : undefined;
    if (!isSilent) this.#restingAt = undefined;
  }

  /** A producer that starts writes to one partition first, and the others are then not idle but about to follow. */
  see(peers: readonly Peer[]): void {
    const latest = Math.max(...peers.map(({ reached }) => reached ?? -Infinity));
    if (latest > (this.#restingAt ?? Infinity)) {
      this.#wokenAt = performance.now();
      this.#restingAt = undefined;
    } else if (peers.every(({ state }) => state === 'idle')) this.#restingAt = latest;
  }
}

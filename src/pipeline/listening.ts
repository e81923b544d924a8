import type { BaseContext } from '../dstream/context.js';
import { LEAD_MS } from '../readings/clock-guard.js';
import { BRIEF_MS } from '../readings/holds.js';
import type { PlugName } from '../readings/plug-registry.js';
import type { Rows } from '../readings/rows.js';

/** Loads that were reported up to this time are not held beyond it. */
export interface HoldEnd {
  readonly time: number;
  /** All, if there is no list. */
  readonly plugs?: readonly PlugName[];
}

const NO_ENDS: readonly HoldEnd[] = [];

/** A source that misses reports while it has no connection. */
export interface Connection {
  isUp(): boolean;
  /** Its own, if it knows them. */
  plugs?(): readonly PlugName[];
}

/** Notes when the job was not listening, since a plug may then have reported anything. */
export class Listening {
  /** Whether this run began after more than a brief stop. Known once the machine has been asked for the time. */
  wasAway = false;
  /** Those that no batch has reached yet, earliest first. */
  #ends: HoldEnd[] = [];
  readonly #context: BaseContext;
  readonly #holdsLoads: boolean;
  readonly #canMiss: () => boolean;
  readonly #notice: (message: string) => void;
  /** For how long each has been down. */
  readonly #connections = new Map<Connection, number>();
  #restoredReach: number | undefined;
  /** For how long the job has listened since the last rows with times of their own. */
  #quiet = 0;
  #hasBegun = false;

  /** @param canMiss whether what the sources give while nobody listens is lost. */
  constructor(context: BaseContext, holdsLoads: boolean, canMiss: () => boolean, notice: (message: string) => void) {
    this.#context = context;
    this.#holdsLoads = holdsLoads;
    this.#canMiss = canMiss;
    this.#notice = notice;
    if (!holdsLoads) return;
    const { machine, setBackListeners } = context.controls;
    machine.watchers.push((elapsed, now) => this.#pass(elapsed, now));
    setBackListeners.push((until) => {
      this.#ends = this.#ends.map((end) => ({ ...end, time: Math.min(end.time, until - 1) }));
      this.#restoredReach &&= Math.min(this.#restoredReach, until);
    });
    context.addCheckpointed('listening', {
      save: () => ({ reached: this.#reached(), quiet: this.#quiet, ends: this.#ends }),
      restore: ({ reached, quiet, ends }) => {
        [this.#restoredReach, this.#quiet, this.#ends] = [reached, quiet, ends];
      },
    });
  }

  watch(connection: Connection): void {
    this.#connections.set(connection, 0);
  }

  /** Call before rows with times of their own. If they are current and leap ahead, the machine has slept or stepped. */
  beforeRows({ times }: Rows): void {
    if (!this.#holdsLoads || times.length === 0) return;
    const first = times.reduce((a, b) => Math.min(a, b));
    const reached = this.#reached();
    const isLeap = Number.isFinite(reached) && first - reached > this.#quiet + BRIEF_MS;
    if (isLeap && Math.abs(first - Date.now()) <= LEAD_MS) this.#interrupt();
    this.#quiet = 0;
  }

  /** As of the latest time that any source has reached. */
  endHolds(plugs?: readonly PlugName[]): void {
    if (this.#holdsLoads) this.#ends.push({ time: this.#reached(), plugs });
  }

  /** For the end of a run: those that no batch has reached, and the run's own. */
  takeLast(): HoldEnd[] {
    if (!this.#canMiss()) return [];
    const time = Math.max(...this.#context.controls.timeline.lanes.map(({ reached }) => reached));
    return [...this.takeBefore(Infinity), { time }];
  }

  /** Hands over, once, the ends that lie before a time. */
  takeBefore(time: number): readonly HoldEnd[] {
    if (this.#ends.length === 0) return NO_ENDS;
    const later = this.#ends.findIndex((end) => end.time >= time);
    return this.#ends.splice(0, later < 0 ? this.#ends.length : later);
  }

  #pass(elapsed: number, now: number): void {
    const isStart = !this.#hasBegun && this.#context.isResumed;
    this.#hasBegun = true;
    if (isStart) {
      this.wasAway = this.#downtime(elapsed, now) > BRIEF_MS;
      if (this.wasAway) this.#interrupt();
    } else if (elapsed > BRIEF_MS && Math.abs(now - this.#reached()) > BRIEF_MS) this.#interrupt();
    if (elapsed < 0 || elapsed > BRIEF_MS) return;
    this.#quiet += elapsed;
    for (const [connection, before] of this.#connections) {
      const down = connection.isUp() ? 0 : before + elapsed;
      this.#connections.set(connection, down);
      if (before <= BRIEF_MS && down > BRIEF_MS) this.endHolds(connection.plugs?.());
    }
  }

  #downtime(elapsed: number, now: number): number {
    const { controls, batchInterval } = this.#context;
    if (controls.machine.doubt) return Infinity;
    if (this.#restoredReach !== undefined) return elapsed;
    // Format 1 says only how far its batches had got.
    const { end = -Infinity, slices = [] } = controls.timeline.waiting.at(-1) ?? {};
    const latest = slices.flatMap(({ lane, ...slice }) => [...(lane.cut(slice) as Rows).times]);
    this.#restoredReach = Math.min(
      latest.reduce((a, b) => Math.max(a, b), -Infinity),
      end - 1,
    );
    return Math.abs(now - this.#reached()) - (slices.length > 0 ? 0 : batchInterval);
  }

  #interrupt(): void {
    const last = this.#ends.at(-1);
    if (!this.#canMiss() || (last && !last.plugs && last.time === this.#reached())) return;
    this.endHolds();
    this.#notice('some time has passed unobserved, so no load is held until its plug reports again');
  }

  #reached(): number {
    const { closedUntil, lanes } = this.#context.controls.timeline;
    return Math.max(closedUntil, this.#restoredReach ?? -Infinity, ...lanes.map((lane) => lane.reached));
  }
}

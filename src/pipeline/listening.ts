import type { BaseContext } from '../dstream/context.js';
import type { PlugName } from '../readings/plug-registry.js';

/** A load stays held through an interruption of up to this. */
export const BRIEF_MS = 120_000;

/** Loads that were reported up to this time are not held beyond it. */
export interface HoldEnd {
  readonly time: number;
  /** All, if there is no list. */
  readonly plugs?: readonly PlugName[];
}

/** Notes when the job was not listening, since a plug may then have reported anything. */
export class Listening {
  /** Those that no batch has reached yet, earliest first. */
  #ends: HoldEnd[] = [];
  readonly #context: BaseContext;
  readonly #holdsLoads: boolean;
  #restoredReach: number | undefined;

  /** @param canMiss whether what the sources give while nobody listens is lost. */
  constructor(context: BaseContext, holdsLoads: boolean, canMiss: () => boolean, notice: (message: string) => void) {
    this.#context = context;
    this.#holdsLoads = holdsLoads;
    if (!holdsLoads) return;
    const { machine, timeline, setBackListeners } = context.controls;
    let isFirst = true;
    machine.watchers.push((elapsed) => {
      let deaf = elapsed;
      if (isFirst && context.isResumed) {
        if (machine.doubt) deaf = Infinity;
        // Format 1 does not say when the job stopped.
        else if (this.#restoredReach === undefined) deaf = Date.now() - timeline.closedUntil - context.batchInterval;
      }
      isFirst = false;
      if (deaf <= BRIEF_MS || !canMiss()) return;
      this.endHolds();
      notice('the job has not been listening for a while, so no load is held until its plug reports again');
    });
    setBackListeners.push((until) => {
      this.#ends = this.#ends.map((end) => ({ ...end, time: Math.min(end.time, until - 1) }));
      this.#restoredReach &&= Math.min(this.#restoredReach, until);
    });
    context.addCheckpointed('listening', {
      save: () => ({ reached: this.#reached(), ends: this.#ends }),
      restore: ({ reached, ends }) => {
        this.#restoredReach = reached;
        this.#ends = ends;
      },
    });
  }

  /** As of the latest time that any source has reached. */
  endHolds(plugs?: readonly PlugName[]): void {
    if (this.#holdsLoads) this.#ends.push({ time: this.#reached(), plugs });
  }

  /** Hands over, once, the ends that lie before a time. */
  takeBefore(time: number): HoldEnd[] {
    const later = this.#ends.findIndex((end) => end.time >= time);
    return this.#ends.splice(0, later < 0 ? this.#ends.length : later);
  }

  #reached(): number {
    const { closedUntil, lanes } = this.#context.controls.timeline;
    const reached = Math.max(this.#restoredReach ?? -Infinity, ...lanes.map((lane) => lane.reached));
    return Math.max(closedUntil, reached);
  }
}

import { BUILT_IN_KINDS, type BuiltInKind } from '../alert.js';
import type { Policy } from '../policy.js';
import type { Columns } from './columns.js';
import type { Raise } from './events.js';

export const BITS = Object.fromEntries(BUILT_IN_KINDS.map((kind, i) => [kind, 1 << i])) as Record<BuiltInKind, number>;

/** For each open alert, by `keyOf`: when its condition began. */
export type Starts = Map<number, number>;

export const keyOf = (plug: number, kind: BuiltInKind): number => plug * 256 + BITS[kind];

/** Opens and closes the built-in alerts, each once. */
export class OpenAlerts {
  readonly #columns: Columns;
  readonly #starts: Starts;
  readonly #raise: Raise;
  readonly policyOf: (plug: number) => Policy;

  constructor(columns: Columns, starts: Starts, policyOf: (plug: number) => Policy, raise: Raise) {
    this.#columns = columns;
    this.#starts = starts;
    this.policyOf = policyOf;
    this.#raise = raise;
  }

  /** Whether any of the kinds with those `BITS` is open. */
  has(plug: number, bits: number): boolean {
    return (this.#columns.open[plug] & bits) !== 0;
  }

  mayOpen(plug: number, kind: BuiltInKind): boolean {
    return !this.has(plug, BITS[kind]) && !this.policyOf(plug).mute.includes(kind);
  }

  sinceOf(plug: number, kind: BuiltInKind): number | undefined {
    return this.#starts.get(keyOf(plug, kind));
  }

  open(plug: number, kind: BuiltInKind, time: number, since: number, message: string): void {
    this.#columns.open[plug] |= BITS[kind];
    this.#starts.set(keyOf(plug, kind), since);
    this.#raise(plug, { state: 'opened', time, since, kind, message, ...this.#outageOf(plug, kind) });
  }

  /** If it is open. `wording` is given the time at which its condition began. */
  close(plug: number, kind: BuiltInKind, time: number, wording: (since: number) => string): void {
    const since = this.sinceOf(plug, kind);
    if (since === undefined) return;
    this.#columns.open[plug] &= ~BITS[kind];
    this.#starts.delete(keyOf(plug, kind));
    this.#raise(plug, { state: 'closed', time, since, kind, message: wording(since), ...this.#outageOf(plug, kind) });
  }

  /** Someone else has closed them. Those whose conditions still hold will open again. */
  forget(plug: number): void {
    this.#columns.open[plug] = 0;
    for (const kind of BUILT_IN_KINDS) this.#starts.delete(keyOf(plug, kind));
  }

  /** The config file may have changed since a checkpoint saved them. */
  closeMuted(time: number): void {
    for (const plug of new Set([...this.#starts.keys()].map((key) => Math.floor(key / 256)))) {
      for (const kind of this.policyOf(plug).mute) this.close(plug, kind, time, () => 'this kind is now muted');
    }
  }

  #outageOf(plug: number, kind: BuiltInKind): { outage?: string } {
    return kind === 'silent' ? { outage: `${this.#columns.outage[plug]}` } : {};
  }
}

import type { EnergyTotals, PlugTotal } from '../energy/totals.js';
import { NO_PLUG, type PlugName, type PlugRegistry } from '../readings/plug-registry.js';
import { plugIdOf } from './topics.js';

/** A small job forgets no plug, so one that has been away for this long has left too. */
const LEFT_AFTER_MS = 35 * 86_400_000;

export interface ChosenPlug {
  /** The job's index. */
  readonly key: number;
  readonly total: PlugTotal;
}

/** Which plugs are published: no more than a limit, and none gives up its place to a newer one. */
export class ChosenPlugs {
  ids: ReadonlySet<string> = new Set();
  /** How many the limit has kept out. */
  leftOut = 0;
  readonly #limit: number;
  readonly #totals: EnergyTotals;
  readonly #knownIds = new WeakMap<PlugName, string>();

  constructor(limit: number, totals: EnergyTotals) {
    this.#limit = limit;
    this.#totals = totals;
  }

  /** By id, as of the job's `time`. */
  choose({ plugs }: PlugRegistry, time: number): Map<string, ChosenPlug> {
    const [chosen, newcomers] = [new Map<string, ChosenPlug>(), new Map<string, ChosenPlug>()];
    for (const [key, name] of plugs.entries()) {
      const total = name === NO_PLUG ? undefined : this.#totals.totalOf(key);
      if (!total || (total.watts === undefined && time - (total.lastSeen ?? time) > LEFT_AFTER_MS)) continue;
      const id = this.#knownIds.get(name) ?? plugIdOf(name);
      this.#knownIds.set(name, id);
      (this.ids.has(id) && chosen.size < this.#limit ? chosen : newcomers).set(id, { key, total });
    }
    this.leftOut = Math.max(0, chosen.size + newcomers.size - this.#limit);
    for (const [id, plug] of newcomers) if (chosen.size < this.#limit) chosen.set(id, plug);
    this.ids = new Set(chosen.keys());
    return chosen;
  }
}

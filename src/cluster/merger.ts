import type { MergedLevel } from '../models/model.js';
import { type ModelLevels, perSeries, windowsOf } from '../models/model-levels.js';
import type { PlugStates } from '../pipeline/plug-states.js';
import { PlugRegistry } from '../readings/plug-registry.js';
import { GivenLevels } from '../windows/given-levels.js';
import { withRoom } from '../windows/levels.js';
import type { Partial, PlugReport } from './partial.js';
import type { ClusterSettings } from './settings.js';

/**
 * Adds up each batch's partials. A plug with readings in a window has been reported within that window, and each
 * reading has entered within it. So the partials of one longest window are enough to start anew from.
 */
export class Merger {
  readonly registry: PlugRegistry = new PlugRegistry();
  readonly levels: readonly (ModelLevels & { levels: GivenLevels; threshold: MergedLevel })[];
  states: PlugStates = { seenBefore: new Float64Array(0), lastLoad: new Int32Array(0) };
  readonly #windows: readonly number[];
  readonly #since: number;

  /** @param since batches up to this end were never seen, so their leaving is ignored. */
  constructor(settings: ClusterSettings, since: number) {
    this.levels = perSeries(settings, (model) => (window) => ({
      model: model.name,
      window,
      levels: new GivenLevels(),
      threshold: model.threshold(window),
    }));
    this.#windows = windowsOf(settings);
    this.#since = since;
  }

  merge(end: number, partials: readonly Partial[]): void {
    const entering = partials.map((partial) => partial.entering);
    for (const { window, levels, threshold } of this.levels) {
      const at = this.#windows.indexOf(window);
      const leaving = end - window > this.#since ? partials.map((partial) => partial.leaving[at]) : [];
      for (const { count } of entering) levels.size += count;
      for (const { count } of leaving) levels.size -= count;
      levels.threshold = threshold(end, entering, leaving);
    }
    for (const { plugs } of partials) for (const report of plugs) this.#note(report);
  }

  #note(report: PlugReport): void {
    const key = this.registry.intern(report);
    for (let i = 0; i < report.levels.length; i += 2)
      this.levels[i / 2].levels.set(key, report.levels[i], report.levels[i + 1]);
    if (report.seenBefore === 0) return;
    if (key >= this.states.lastLoad.length) {
      this.states = {
        seenBefore: withRoom(this.states.seenBefore, key + 1),
        lastLoad: withRoom(this.states.lastLoad, key + 1),
      };
    }
    this.states.seenBefore[key] = report.seenBefore;
    this.states.lastLoad[key] = report.lastLoad;
  }
}

import type { ModelLevels } from '../models/model-levels.js';
import type { Series } from '../models/results.js';
import type { PlugStates } from '../pipeline/plug-states.js';
import { PlugRegistry } from '../readings/plug-registry.js';
import { withRoom } from '../windows/levels.js';
import { MergedLevels } from './merged-levels.js';
import type { Partial, PlugReport } from './partial.js';
import { type ClusterSettings, seriesOf, windowsOf } from './settings.js';
import { WindowThresholds, weightedMedianOf } from './thresholds.js';

/**
 * Adds up each batch's partials. A plug with readings in a window has been reported within that window, and each
 * reading has entered within it. So the partials of one longest window are enough to start anew from.
 */
export class Merger {
  readonly registry: PlugRegistry = new PlugRegistry();
  readonly levels: readonly (ModelLevels & { levels: MergedLevels })[];
  states: PlugStates = { seenBefore: new Float64Array(0), lastLoad: new Int32Array(0) };
  readonly #windows: Map<number, WindowThresholds>;
  readonly #hasMeanOfMedians: boolean;
  readonly #since: number;

  /** @param since batches up to this end were never seen, so their leaving is ignored. */
  constructor(settings: ClusterSettings, since: number) {
    const hasMedian = settings.models.includes('median');
    this.levels = seriesOf(settings).map((series: Series) => ({ ...series, levels: new MergedLevels() }));
    this.#windows = new Map(windowsOf(settings).map((length) => [length, new WindowThresholds(length, hasMedian)]));
    this.#hasMeanOfMedians = settings.models.includes('mean-of-medians');
    this.#since = since;
  }

  merge(end: number, partials: readonly Partial[]): void {
    const entering = partials.map((partial) => partial.entering);
    const weighted = this.#hasMeanOfMedians ? weightedMedianOf(entering) : 0n;
    for (const [i, [length, thresholds]] of [...this.#windows].entries()) {
      const leaving = end - length > this.#since ? partials.map((partial) => partial.leaving[i]) : [];
      thresholds.slide(end, entering, leaving, weighted);
      for (const { model, window, levels } of this.levels) {
        if (window !== length) continue;
        levels.size = thresholds.size;
        levels.threshold = thresholds.thresholdOf(model);
      }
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

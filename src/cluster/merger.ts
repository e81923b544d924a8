import type { MergedLevel } from '../models/model.js';
import { type ModelLevels, perSeries, windowsOf } from '../models/model-levels.js';
import type { PlugStates } from '../pipeline/plug-states.js';
import { GivenLevels } from '../windows/given-levels.js';
import { keySpan, withRoom } from '../windows/levels.js';
import type { Partial } from './partial.js';
import type { ClusterSettings } from './settings.js';

/**
 * Adds up each batch's partials. A plug with readings in a window has been reported within that window, and each
 * reading has entered within it. So the partials of one longest window are enough to start anew from.
 */
export class Merger {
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

  /** The partials' keys must be the combiner's own. */
  merge(end: number, partials: readonly Partial[]): void {
    const entering = partials.map((partial) => partial.entering);
    for (const { window, levels, threshold } of this.levels) {
      const at = this.#windows.indexOf(window);
      const leaving = end - window > this.#since ? partials.map((partial) => partial.leaving[at]) : [];
      for (const { count } of entering) levels.size += count;
      for (const { count } of leaving) levels.size -= count;
      levels.threshold = threshold(end, entering, leaving);
    }
    for (const partial of partials) {
      this.#takeLevels(partial.levels);
      this.#takeHeard(partial.heard, end);
    }
  }

  #takeLevels({ keys, quotients }: Partial['levels']): void {
    let at = 0;
    for (const { levels } of this.levels) {
      for (let i = 0; i < keys.length; i++, at += 2) levels.set(keys[i], quotients[at], quotients[at + 1]);
    }
  }

  #takeHeard({ keys, ages, loads }: Partial['heard'], end: number): void {
    if (keys.length === 0) return;
    const span = keySpan(keys);
    const [seenBefore, lastLoad] = [withRoom(this.states.seenBefore, span), withRoom(this.states.lastLoad, span)];
    for (let i = 0; i < keys.length; i++) {
      seenBefore[keys[i]] = end + 1 - ages[i];
      lastLoad[keys[i]] = loads[i];
    }
    this.states = { seenBefore, lastLoad };
  }
}

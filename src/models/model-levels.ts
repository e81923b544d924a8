import { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import type { Loads } from '../readings/cleaner.js';
import type { Levels } from '../windows/levels.js';
import type { Model } from './model.js';
import type { Series } from './results.js';

export interface ModelLevels extends Series {
  readonly levels: Levels;
}

/** Models in the order of their rows, and windows in milliseconds. */
export interface ModelChoice {
  readonly models: readonly Model[];
  readonly windows: readonly number[];
}

/** Each once, shortest first. */
export const windowsOf = ({ windows }: ModelChoice): number[] => [...new Set(windows)].sort((a, b) => a - b);

/** Makes something for every model over every window, in the order of result rows. A model's windows share `begin`. */
export function perSeries<T>(choice: ModelChoice, begin: (model: Model) => (window: number) => T): T[] {
  const begun = choice.models.map(begin);
  return windowsOf(choice).flatMap((window) => begun.map((over) => over(window)));
}

export const seriesOf = (choice: ModelChoice): Series[] =>
  perSeries(choice, (model) => (window) => ({ model: model.name, window }));

/** Each batch has one element for each series. */
export function modelLevels(loads: DStream<Loads>, choice: ModelChoice): DStream<ModelLevels> {
  const columns = ColumnarDStream.from(loads);
  const [first, ...others] = perSeries(choice, (model) => {
    const over = model.levels(columns);
    return (window) => over(window).mapAtOnce((levels) => ({ model: model.name, window, levels }));
  });
  return others.length === 0 ? first : first.union(...others);
}

import { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import type { Loads } from '../readings/cleaner.js';
import type { Levels } from '../windows/levels.js';
import { mean } from './mean.js';
import { meanOfMedians } from './mean-of-medians.js';
import { median } from './median.js';
import type { Model } from './model.js';
import { MODEL_NAMES, type ModelName, type Series } from './results.js';

const MODELS: Record<ModelName, Model> = { mean, median, 'mean-of-medians': meanOfMedians };

export interface ModelLevels extends Series {
  readonly levels: Levels;
}

/** Every model over every window, in the order of result rows. */
export function allSeries(models: readonly ModelName[], windows: readonly number[]): Series[] {
  const ordered = MODEL_NAMES.filter((model) => models.includes(model));
  return [...new Set(windows)].sort((a, b) => a - b).flatMap((window) => ordered.map((model) => ({ model, window })));
}

/** Each batch has one element for each series. */
export function modelLevels(loads: DStream<Loads>, series: readonly Series[]): DStream<ModelLevels> {
  const columns = ColumnarDStream.from(loads);
  const over = Object.fromEntries(MODEL_NAMES.map((model) => [model, MODELS[model](columns)]));
  const [first, ...others] = series.map(({ model, window }) =>
    over[model](window).map((levels) => ({ model, window, levels })),
  );
  return first.union(...others);
}

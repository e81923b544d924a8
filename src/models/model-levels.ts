import { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import type { Loads } from '../readings/cleaner.js';
import type { Levels } from '../windows/levels.js';
import { mean } from './mean.js';
import { meanOfMedians } from './mean-of-medians.js';
import { median } from './median.js';
import type { Model } from './model.js';
import { MODEL_NAMES, type ModelName } from './results.js';

const MODELS: Record<ModelName, Model> = { mean, median, 'mean-of-medians': meanOfMedians };

export interface ModelLevels {
  readonly model: ModelName;
  /** In milliseconds. */
  readonly window: number;
  readonly levels: Levels;
}

/** Runs every model over every window. Each batch has one element for each pair, in the order of result rows. */
export function modelLevels(
  loads: DStream<Loads>,
  models: readonly ModelName[],
  windows: readonly number[],
): DStream<ModelLevels> {
  const columns = ColumnarDStream.from(loads);
  const [first, ...others] = [...new Set(windows)]
    .sort((a, b) => a - b)
    .flatMap((window) =>
      MODEL_NAMES.filter((model) => models.includes(model)).map((model) =>
        MODELS[model](columns, window).map((levels) => ({ model, window, levels })),
      ),
    );
  return first.union(...others);
}

import type { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import type { Loads } from '../readings/cleaner.js';
import type { Levels } from '../windows/levels.js';

/** A model gives, for each batch, the level of each plug and of all plugs over a window of so many milliseconds. */
export type Model<Result = Levels> = (loads: ColumnarDStream<Loads>) => (window: number) => DStream<Result>;

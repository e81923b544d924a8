import type { ColumnarDStream, KeyedBlock } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import type { Loads } from '../readings/cleaner.js';
import type { Fraction, Levels } from '../windows/levels.js';

/** For each batch, an aggregate of the loads in a window of so many milliseconds. */
export type Windowed<Aggregate> = (loads: ColumnarDStream<Loads>) => (window: number) => DStream<Aggregate>;

export interface PlugLevels {
  /** A plug's level as a whole numerator and denominator, which is 0 if it has no readings. */
  quotientOf(key: number): [number, number];
}

/** The readings that enter or leave a window in one partition of a cluster. */
export interface Change {
  readonly count: number;
  readonly sum: bigint;
  /** In any order. Empty unless a model asks for them. */
  readonly values: Int32Array;
}

/** Moves a window over all partitions on to the batch that ends at `end`, and gives its level if it has readings. */
export type MergedLevel = (
  end: number,
  entering: readonly Change[],
  leaving: readonly Change[],
) => Fraction | undefined;

/** A way to give readings a level. `meanModel`, `quantileModel` and `customModel` make one from a short definition. */
export interface Model {
  readonly name: string;
  /** In one process: each plug against the threshold. */
  readonly levels: Windowed<Levels>;
  /** In a cluster's worker, which can't know the threshold. */
  readonly plugLevels: Windowed<PlugLevels>;
  /** In its combiner. */
  threshold(window: number): MergedLevel;
  /** The changes whose values `threshold` reads. */
  readonly readsValues: readonly ('entering' | 'leaving')[];
}

/** The stream program of an aggregate that takes blocks in and out. */
export function sliding<Block extends KeyedBlock, Aggregate extends Record<'add' | 'remove', (block: Block) => void>>(
  blocks: ColumnarDStream<Block, Loads>,
  initial: () => Aggregate,
): (window: number) => DStream<Aggregate> {
  return (window) =>
    blocks.reduceByKeyAndWindow((aggregate, block) => aggregate.add(block), {
      window,
      initial,
      inverse: (aggregate, block) => aggregate.remove(block),
    });
}

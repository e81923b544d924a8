import type { StreamNode } from '../dstream/nodes/node.js';
import { WindowNode } from '../dstream/nodes/window-node.js';
import type { PlugRegistry } from '../readings/plug-registry.js';

export const DAY_MS = 86_400_000;
/** In place of a finished mean: there was no reading in the slice. */
export const NO_MEAN = -1;

/** Milliwatts by the registry's indexes. NaN, or a column that ends early, means none. */
export interface Loads {
  readonly plugs: Float64Array;
  readonly houses: Float64Array;
}

/** A finished slice, in whole milliwatts. Every field is a column, so that a checkpoint stores it as it is. */
export interface FinishedSlice {
  /** One value: Unix milliseconds. */
  readonly start: Float64Array;
  readonly plugs: Int32Array;
  readonly houses: Float64Array;
  /** The last forecast that was made for it, or NaN. */
  readonly houseForecasts: Float64Array;
  /** One value: the registry's version, which its indexes follow. Format 1 has none. */
  version?: Float64Array;
}

/** The finished slices of one length, by their start. */
export class History {
  readonly #slices = new Map<number, FinishedSlice>();
  readonly #registry: PlugRegistry;

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
  }

  /** With no mean at an index that has since passed to another plug or house. */
  get(start: number): FinishedSlice | undefined {
    const [slice, registry] = [this.#slices.get(start), this.#registry];
    const version = slice?.version?.[0] ?? 0;
    if (!slice || version === registry.version) return slice;
    for (const plug of registry.changedSince(version, 'plugs')) slice.plugs[plug] = NO_MEAN;
    for (const house of registry.changedSince(version, 'houses')) {
      slice.houses[house] = NO_MEAN;
      slice.houseForecasts[house] = Number.NaN;
    }
    slice.version = Float64Array.of(registry.version);
    return slice;
  }

  add(slice: FinishedSlice): void {
    this.#slices.set(slice.start[0], slice);
  }

  /** After time has been set back, a later slice may have the same start. */
  remove(slice: FinishedSlice): void {
    if (this.#slices.get(slice.start[0]) === slice) this.#slices.delete(slice.start[0]);
  }
}

/** The window that checkpoints a history, slice by slice, and lets its old slices go. It has no elements. */
export class HistoryWindow extends WindowNode<FinishedSlice, never> {
  /** Only a running slice gives forecasts, so a gap need not be walked through for days to drain this window. */
  override readonly reach: number;
  /** How many batches with slices a window without gaps holds. */
  readonly #capacity: number;

  constructor(finished: StreamNode<FinishedSlice>, history: History, length: number, days: number) {
    const inBatches = (time: number): number => Math.ceil(time / finished.slide) * finished.slide;
    super(
      'forecast',
      finished,
      { window: inBatches(days * DAY_MS) },
      {
        add: (slices) => {
          for (const slice of slices) history.add(slice);
        },
        remove: (slices) => {
          for (const slice of slices) history.remove(slice);
        },
        read: () => [],
      },
    );
    this.reach = finished.reach + inBatches(length);
    this.#capacity = Math.ceil(this.length / Math.max(length, finished.slide));
  }

  /** A slice leaves only when later ones have taken its room, so a clock that is wrong for a while erases nothing. */
  override keptAfter(time: number): number {
    return Math.min(super.keptAfter(time), this.timeBefore(this.#capacity));
  }
}

/** For each plug and house, the median of its means in those of the slices in which it has one. */
export function medians(slices: readonly FinishedSlice[]): Loads {
  return {
    plugs: columnMedians(slices.map(({ plugs }) => plugs)),
    houses: columnMedians(slices.map(({ houses }) => houses)),
  };
}

function columnMedians(columns: readonly (Int32Array | Float64Array)[]): Float64Array {
  const means = new Float64Array(columns.length);
  return new Float64Array(Math.max(0, ...columns.map(({ length }) => length))).map((_, key) => {
    let count = 0;
    for (const column of columns) if (key < column.length && column[key] !== NO_MEAN) means[count++] = column[key];
    if (count === 0) return Number.NaN;
    means.subarray(0, count).sort();
    return (means[(count - 1) >> 1] + means[count >> 1]) / 2;
  });
}

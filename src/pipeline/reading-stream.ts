import { BaseContext, type StreamingOptions } from '../dstream/context.js';
import type { DStream } from '../dstream/dstream.js';
import { formatDuration } from '../dstream/duration.js';
import { CheckpointError } from '../dstream/errors.js';
import { Cleaner, type CleanRows } from '../readings/cleaner.js';
import type { OutcomeCounts } from '../readings/outcomes.js';
import { NO_PREPROCESSING, originalOutcomes, type Preprocessing } from '../readings/preprocessing.js';
import { DEFAULT_MAX_GAP_MS, type Grid } from '../readings/resampler.js';
import { type CounterOptions, RowCounters } from '../readings/row-counters.js';
import { viewRows } from '../readings/rows.js';
import type { SourceFactory } from './source.js';

export interface ReadingOptions extends CounterOptions, Pick<StreamingOptions, 'clock' | 'lateness' | 'idleTimeout'> {
  readonly sources: readonly SourceFactory[];
  /** In milliseconds. */
  readonly interval: number;
  readonly keepZeros?: boolean;
  /** The step, in milliseconds, of a grid on which each plug's last load is held. */
  readonly resample?: number | 'off';
  /** For how long a load is held, in milliseconds. */
  readonly maxGap?: number;
  /** For a recording that was sorted or resampled on its way here. */
  readonly preprocessing?: Preprocessing;
}

const asFlags = (grid: Grid | undefined): string =>
  grid ? `--resample ${formatDuration(grid.step)} --max-gap ${formatDuration(grid.maxGap)}` : '--resample off';

/** The union of the sources, cut into batches and cleaned. */
export class ReadingStream {
  readonly context: BaseContext;
  readonly counters: RowCounters;
  readonly cleaner: Cleaner;
  readonly preprocessing: Preprocessing;
  /** Set when the rows have yet to be resampled. */
  readonly grid: Grid | undefined;
  /** A batch with any rows has one element: its distinct rows. No window may keep it. */
  readonly rows: DStream<CleanRows>;

  constructor(options: ReadingOptions) {
    const { interval, clock = 'event', lateness, idleTimeout } = options;
    this.context = new BaseContext({ batchInterval: interval, clock, lateness, idleTimeout });
    this.preprocessing = options.preprocessing ?? NO_PREPROCESSING;
    this.counters = new RowCounters(options);
    this.cleaner = new Cleaner(this.counters.counts, this.counters.registry, options.keepZeros ?? false);
    const context = { counters: this.counters, idleTimeout: this.context.idleTimeout, clock };
    this.rows = this.context.blockStream(
      options.sources.map((source) => source(context)),
      {
        size: (rows) => rows.keys.length,
        times: (rows) => rows.times,
        cut: ({ block, from, to }) => viewRows(block, from, to),
        gather: (slices) => (slices.length === 0 ? [] : [this.cleaner.distinct(slices)]),
      },
    );
    const { resample, maxGap = DEFAULT_MAX_GAP_MS } = options;
    this.grid = typeof resample === 'number' && !this.preprocessing.grid ? { step: resample, maxGap } : undefined;
    this.#addToCheckpoint(options.keepZeros ?? false, this.grid ?? this.preprocessing.grid);
  }

  get counts(): OutcomeCounts {
    return originalOutcomes(this.preprocessing, this.#ownCounts());
  }

  #ownCounts(): OutcomeCounts {
    const { counts } = this.counters;
    return { ...counts, late: this.context.sources.reduce((sum, { late }) => sum + late, counts.late) };
  }

  #addToCheckpoint(keepZeros: boolean, grid: Grid | undefined): void {
    const { registry, counts } = this.counters;
    this.context.addCheckpointed('cleaning', {
      save: () => ({ keepZeros, grid, counts: this.#ownCounts() }),
      restore: (saved) => {
        const word = saved.keepZeros ? 'with' : 'without';
        if (saved.keepZeros !== keepZeros) throw new CheckpointError(`was made ${word} --keep-zeros`, `run ${word} it`);
        const [then, now] = [saved.grid, grid].map(asFlags);
        if (then !== now) throw new CheckpointError(`was made with ${then}, not ${now}`, `run with ${then}`);
        Object.assign(counts, saved.counts);
      },
    });
    let savedPlugs = 0;
    this.context.addCheckpointed('plugs', {
      save: () => {
        if (registry.plugs.length === savedPlugs) return undefined;
        savedPlugs = registry.plugs.length;
        return registry.plugs.map(({ house, household, plug }) => [house, household, plug]);
      },
      restore: (names) => {
        for (const [house, household, plug] of names) registry.intern({ house, household, plug });
        savedPlugs = names.length;
      },
    });
  }
}

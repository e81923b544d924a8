import { BaseContext, type StreamingOptions } from '../dstream/context.js';
import type { DStream } from '../dstream/dstream.js';
import { CheckpointError } from '../dstream/errors.js';
import type { Source } from '../dstream/source.js';
import { Cleaner, type CleanRows } from '../readings/cleaner.js';
import { Intake, type IntakeOptions } from '../readings/intake.js';
import type { OutcomeCounts } from '../readings/outcomes.js';
import { type Rows, viewRows } from '../readings/rows.js';

/** What a source is given to work with. */
export interface SourceSetting {
  readonly intake: Intake;
  /** In milliseconds. */
  readonly idleTimeout: number;
  readonly clock: 'event' | 'arrival';
}

export type SourceFactory = (setting: SourceSetting) => Source<Rows>;

export interface ReadingOptions extends IntakeOptions, Pick<StreamingOptions, 'clock' | 'lateness' | 'idleTimeout'> {
  readonly sources: readonly SourceFactory[];
  /** In milliseconds. */
  readonly interval: number;
  readonly keepZeros?: boolean;
}

/** The union of the sources, cut into batches and cleaned. */
export class ReadingStream {
  readonly context: BaseContext;
  readonly intake: Intake;
  readonly cleaner: Cleaner;
  /** A batch with any rows has one element: its distinct rows. No window may keep it. */
  readonly rows: DStream<CleanRows>;

  constructor(options: ReadingOptions) {
    const { interval, clock = 'event', lateness, idleTimeout } = options;
    this.context = new BaseContext({ batchInterval: interval, clock, lateness, idleTimeout });
    this.intake = new Intake(options);
    this.cleaner = new Cleaner(this.intake.counts, this.intake.registry, options.keepZeros ?? false);
    const setting = { intake: this.intake, idleTimeout: this.context.idleTimeout, clock };
    this.rows = this.context.blockStream(
      options.sources.map((source) => source(setting)),
      {
        size: (rows) => rows.keys.length,
        times: (rows) => rows.times,
        cut: ({ block, from, to }) => viewRows(block, from, to),
        gather: (slices) => (slices.length === 0 ? [] : [this.cleaner.distinct(slices)]),
      },
    );
    this.#addToCheckpoint(options.keepZeros ?? false);
  }

  get counts(): OutcomeCounts {
    const { counts } = this.intake;
    return { ...counts, late: this.context.sources.reduce((sum, { late }) => sum + late, counts.late) };
  }

  #addToCheckpoint(keepZeros: boolean): void {
    const { registry, counts } = this.intake;
    this.context.addCheckpointed('cleaning', {
      save: () => ({ keepZeros, counts: this.counts }),
      restore: (saved) => {
        const word = saved.keepZeros ? 'with' : 'without';
        if (saved.keepZeros !== keepZeros) throw new CheckpointError(`was made ${word} --keep-zeros`, `run ${word} it`);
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

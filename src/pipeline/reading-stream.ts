import { BaseContext, type StreamingOptions } from '../dstream/context.js';
import type { DStream } from '../dstream/dstream.js';
import { formatDuration } from '../dstream/duration.js';
import { CheckpointError } from '../dstream/errors.js';
import { Cleaner, type CleanRows } from '../readings/cleaner.js';
import { LEAD_MS } from '../readings/clock-guard.js';
import { type DeviceMap, NO_DEVICES } from '../readings/devices.js';
import type { OutcomeCounts } from '../readings/outcomes.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import { NO_PREPROCESSING, originalOutcomes, type Preprocessing } from '../readings/preprocessing.js';
import { DEFAULT_MAX_GAP_MS, type Grid } from '../readings/resampler.js';
import { type CounterOptions, RowCounters } from '../readings/row-counters.js';
import { viewRows } from '../readings/rows.js';
import { Listening } from './listening.js';
import { LiveTime } from './live-time.js';
import { MovedDevices } from './moved-devices.js';
import { Roster } from './roster.js';
import type { SourceContext, SourceFactory } from './source.js';

export interface ReadingOptions
  extends CounterOptions,
    Pick<StreamingOptions, 'clock' | 'lateness' | 'idleTimeout' | 'commitInterval'> {
  readonly sources: readonly SourceFactory[];
  /** In milliseconds. */
  readonly interval: number;
  readonly keepZeros?: boolean;
  /** The step, in milliseconds, of a grid on which each plug's last load is held. */
  readonly resample?: number | 'off';
  /** For how long a load is held, in milliseconds. */
  readonly maxGap?: number;
  /** How far ahead of this machine's clock a live source's rows may be, in milliseconds. */
  readonly maxLead?: number | 'off';
  /** A folder to resume from and commit to. */
  readonly checkpoint?: string;
  readonly deviceMap?: DeviceMap;
  /** For a recording that was sorted or resampled on its way here. */
  readonly preprocessing?: Preprocessing;
}

const asFlags = (grid: Grid | undefined): string =>
  grid ? `--resample ${formatDuration(grid.step)} --max-gap ${formatDuration(grid.maxGap)}` : '--resample off';

/** The union of the sources, cut into batches and cleaned. */
export class ReadingStream {
  readonly context: BaseContext;
  readonly counters: RowCounters;
  /** What the keys of `rows` are indexes into. */
  readonly registry: PlugRegistry;
  readonly cleaner: Cleaner;
  readonly time: LiveTime;
  readonly listening: Listening;
  readonly movedDevices: MovedDevices | undefined;
  readonly preprocessing: Preprocessing;
  /** Set when the rows have yet to be resampled. */
  readonly grid: Grid | undefined;
  /** A batch with any rows has one element: its distinct rows. No window may keep it. */
  readonly rows: DStream<CleanRows>;

  /** @param longestWindow with it, plugs that have left the windows for good are forgotten. */
  constructor(options: ReadingOptions, longestWindow?: () => number) {
    const { interval, clock = 'event', lateness, idleTimeout, commitInterval, keepZeros = false } = options;
    const { resample, maxGap = DEFAULT_MAX_GAP_MS, maxLead = LEAD_MS, deviceMap = NO_DEVICES } = options;
    const context = new BaseContext({ batchInterval: interval, clock, lateness, idleTimeout, commitInterval });
    const counters = new RowCounters(options);
    this.context = context;
    this.counters = counters;
    this.preprocessing = options.preprocessing ?? NO_PREPROCESSING;
    this.grid = typeof resample === 'number' && !this.preprocessing.grid ? { step: resample, maxGap } : undefined;
    this.#addToCheckpoint(keepZeros, this.grid ?? this.preprocessing.grid);
    this.cleaner = new Cleaner(counters.counts, counters.registry, keepZeros);
    const canMiss = (): boolean => clock === 'arrival' || sources.some(({ resumable }) => !resumable);
    this.listening = new Listening(context, this.grid !== undefined, canMiss, counters.notice);
    this.time = new LiveTime(context, this.listening, maxLead === 'off' ? Infinity : maxLead, counters.notice);
    const held = this.grid ? maxGap + interval : 0;
    const roster = longestWindow && new Roster(context, counters, this.cleaner, () => longestWindow() + held);
    this.registry = roster?.registry ?? counters.registry;
    this.movedDevices = roster && new MovedDevices(deviceMap, roster, counters, this.listening);
    const sourceContext: SourceContext = {
      counters,
      clock,
      idleTimeout: context.idleTimeout,
      time: this.time,
      commitSoon: () => context.controls.commitSoon(),
      listening: this.listening,
      checkpoint: options.checkpoint,
      adoptOrigins: (origins) => this.movedDevices?.adopt(origins),
    };
    const sources = options.sources.map((source) => source(sourceContext));
    this.rows = context.blockStream(sources, {
      size: (rows) => rows.keys.length,
      times: (rows) => rows.times,
      cut: ({ block, from, to }) => viewRows(block, from, to),
      gather: (slices) => {
        if (slices.length === 0) return [];
        const rows = this.cleaner.distinct(slices);
        roster?.admit(rows.keys);
        return [rows];
      },
    });
  }

  get counts(): OutcomeCounts {
    return originalOutcomes(this.preprocessing, this.#ownCounts());
  }

  #ownCounts(): OutcomeCounts {
    const { counts } = this.counters;
    return { ...counts, late: this.context.sources.reduce((sum, { late }) => sum + late, counts.late) };
  }

  #addToCheckpoint(keepZeros: boolean, grid: Grid | undefined): void {
    const { counts } = this.counters;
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
  }
}

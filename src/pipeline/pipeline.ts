import { attachCheckpoint } from '../checkpoint/streaming-context.js';
import type { DStream } from '../dstream/dstream.js';
import { OperatorError } from '../dstream/errors.js';
import type { BatchStatistics } from '../dstream/scheduler.js';
import { windowResults } from '../models/house-percents.js';
import { type ModelChoice, type ModelLevels, modelLevels, seriesOf } from '../models/model-levels.js';
import type { WindowResult } from '../models/results.js';
import { type OutcomeCounts, totalRows } from '../readings/outcomes.js';
import { compareNames } from '../readings/plug-registry.js';
import { ChangeFilter } from '../sinks/changes.js';
import type { Sink } from '../sinks/sink.js';
import { unclaimedNotice } from './checkpoint-parts.js';
import type { Extension, JobParts } from './extension.js';
import { Outputs } from './outputs.js';
import { type PlugStates, plugStates } from './plug-states.js';
import { type ReadingOptions, ReadingStream } from './reading-stream.js';
import { JobView } from './view/job-view.js';

export interface PipelineOptions extends ReadingOptions, ModelChoice {
  readonly emit?: 'all' | 'changes';
  /** Without one, results go only to the view and the extensions. */
  readonly sink?: Sink;
  readonly extensions?: readonly Extension[];
  /** Whether to keep a view for a server. */
  readonly isWatched?: boolean;
  /** Takes what the sink does. A promise is back-pressure. */
  readonly onResults?: (results: readonly WindowResult[]) => void | Promise<void>;
  readonly onBatch?: (batch: BatchStatistics) => void;
}

/** What the checkpoint knows the windows' readings by. */
const LOADS = 'loads';

/** The times between which the windows have been filling, in Unix milliseconds. */
interface Span {
  /** Undefined while they are empty. */
  readonly since: number | undefined;
  readonly end: number;
}

/** A job's streams: readings from the sources, through every model and window, to the sink. */
export class Pipeline {
  readonly view: JobView | undefined;
  readonly outputs: Outputs;
  readonly #stream: ReadingStream;
  readonly #extensions: readonly Extension[];
  readonly #checkpoint: string | undefined;
  readonly #levels: DStream<ModelLevels>;
  readonly #states: DStream<PlugStates>;
  #span: Span | undefined;

  constructor(options: PipelineOptions) {
    const longest = Math.max(...options.windows);
    this.#stream = new ReadingStream(options, () => Math.max(longest, context.controls.retentionOf(LOADS)));
    const { sink, extensions = [] } = options;
    this.#extensions = extensions;
    this.#checkpoint = options.checkpoint;
    const { context, rows, cleaner, counters, registry, heldLoads, listening, time, holdups } = this.#stream;
    const series = seriesOf(options);
    const changes = options.emit === 'changes' ? new ChangeFilter(compareNames) : undefined;
    const viewed = { context, series, registry, hasCheckpoint: options.checkpoint !== undefined };
    this.view = options.isWatched
      ? new JobView({ ...viewed, holdups, clock: time, counts: () => this.counts })
      : undefined;

    if (options.onBatch) context.onBatch(options.onBatch);
    // What it knew is wrong after a run without it, so such a run empties it.
    context.addCheckpointed('changes', changes ?? { save: () => new Map(), restore: () => {} });
    this.outputs = new Outputs(context, counters.notice);
    const addSink: JobParts['addSink'] = (one) => this.outputs.add(one);
    if (sink) addSink(sink);
    holdups.watch(() => (sink?.trouble ? [sink.trouble] : []));
    context.addCheckpointed('span', {
      save: () => this.#span,
      restore: (span) => {
        this.#span = span;
      },
    });

    let states: PlugStates | undefined;
    this.#states = plugStates(this.#stream).checkpointAs('plug-states');
    // Only a view reads them, now or after a restart.
    if (this.view || viewed.hasCheckpoint) {
      this.#states.foreachRDD((rdd) => {
        [states] = rdd.collect();
      });
    }
    const readings = heldLoads.readingsOf(rows);
    const loads = readings.map(({ counted }) =>
      'accepted' in counted ? cleaner.loads(counted) : cleaner.loadsAmong(counted),
    );
    for (const extension of extensions)
      extension.attach({ ...viewed, readings, holds: heldLoads, listening, addSink, notice: counters.notice });
    this.#levels = modelLevels(loads.checkpointAs(LOADS), options);
    this.#levels.foreachRDD(async (rdd, end) => {
      const levels = rdd.collect();
      const hasReadings = levels.some((one) => one.levels.size > 0);
      this.#span = { since: hasReadings ? Math.min(this.#span?.since ?? end, end - options.interval) : undefined, end };
      const results = this.#publish(this.#span, levels, states);
      this.view?.batches.begin();
      for (const extension of extensions) await extension.takeResults?.(results);
      const emitted = changes ? results.map((result) => changes.apply(result)) : results;
      await sink?.write(emitted, context.controls.setBackBy);
      if (options.onResults) await options.onResults(emitted);
    });
  }

  get counts(): OutcomeCounts {
    return this.#stream.counts;
  }

  /** Runs until the sources have ended. If `stop` is aborted first, the open batches are finished, or checkpointed. */
  async run(stop?: AbortSignal): Promise<void> {
    try {
      for (const extension of this.#extensions) await extension.open?.();
      await this.#resume();
      if (this.view) this.view.phase = 'running';
      await this.#stream.holdups.during(this.#stream.context.runUntil(stop));
    } catch (error) {
      await this.#close(false).catch(() => {});
      throw OperatorError.unwrap(error);
    }
    this.#stream.warnings.review();
    await this.#close(true);
    if (this.view && !stop?.aborted) this.view.phase = 'ended';
  }

  async #close(complete: boolean): Promise<void> {
    const closings = await Promise.allSettled(
      [...this.outputs.all, ...this.#extensions].map((one) => one.close?.(complete)),
    );
    for (const closing of closings) if (closing.status === 'rejected') throw closing.reason;
  }

  async #resume(): Promise<void> {
    const { context, counters } = this.#stream;
    const directory = this.#checkpoint;
    if (directory === undefined) return;
    await attachCheckpoint(context, directory, () => this.outputs.restoreNewOnes());
    if (context.isResumed) counters.notice(`resuming from ${directory}, after ${totalRows(this.counts)} rows`);
    this.#stream.movedDevices?.follow();
    if (context.unclaimedState.length > 0) counters.notice(unclaimedNotice(directory, context.unclaimedState));
    const span = this.#span;
    if (span && this.view) this.#publish(span, this.#levels.restoredAt(span.end), this.#states.restoredAt(span.end)[0]);
  }

  #publish({ since, end }: Span, levels: readonly ModelLevels[], states: PlugStates | undefined): WindowResult[] {
    const results = windowResults(levels, end, this.#stream.registry);
    const { heldLoads, context } = this.#stream;
    const hasLapsed = (plug: number): boolean =>
      heldLoads.isHeld(plug) && heldLoads.endOf(plug) < end - context.batchInterval;
    this.view?.record({ since: since ?? end, end, levels, results, states, hasLapsed });
    return results;
  }
}

import { attachCheckpoint } from '../checkpoint/streaming-context.js';
import { OperatorError } from '../dstream/errors.js';
import { housePercents } from '../models/house-percents.js';
import { type ModelLevels, modelLevels } from '../models/model-levels.js';
import { type PlugStates, plugStates } from '../models/plug-states.js';
import type { ModelName, WindowResult } from '../models/results.js';
import { type OutcomeCounts, totalRows } from '../readings/outcomes.js';
import { compareNames } from '../readings/plug-registry.js';
import { ChangeFilter } from '../sinks/changes.js';
import type { Sink } from '../sinks/sink.js';
import { type ReadingOptions, ReadingStream } from './reading-stream.js';

export interface JobOptions extends ReadingOptions {
  readonly models: readonly ModelName[];
  /** In milliseconds. */
  readonly windows: readonly number[];
  readonly emit?: 'all' | 'changes';
  readonly sink: Sink;
  /** A folder to resume from and commit to. */
  readonly checkpoint?: string;
}

/** The outlier job: readings from the sources, through every model and window, to the sink. */
export class Job {
  /** Each plug's last reading, as of the last batch. */
  plugStates: PlugStates | undefined;
  readonly #stream: ReadingStream;
  readonly #sink: Sink;
  readonly #checkpoint: string | undefined;

  constructor(options: JobOptions) {
    this.#stream = new ReadingStream(options);
    this.#sink = options.sink;
    this.#checkpoint = options.checkpoint;
    const { context, rows, cleaner, intake } = this.#stream;
    const changes = options.emit === 'changes' ? new ChangeFilter(compareNames) : undefined;
    const resultAt = (end: number, { model, window, levels }: ModelLevels): WindowResult => {
      return { start: end - window, end, model, ...housePercents(levels, intake.registry) };
    };

    if (changes) context.addCheckpointed('changes', changes);
    if (options.sink.progress) context.addCheckpointed('out', options.sink.progress);
    plugStates(rows)
      .checkpointAs('plug-states')
      .foreachRDD((rdd) => {
        [this.plugStates] = rdd.collect();
      });
    const loads = rows.map((batch) => cleaner.loads(batch)).checkpointAs('loads');
    modelLevels(loads, options.models, options.windows).foreachRDD((rdd, end) => {
      const results = rdd.collect().map((levels) => resultAt(end, levels));
      return this.#sink.write(changes ? results.map((result) => changes.apply(result)) : results);
    });
  }

  get counts(): OutcomeCounts {
    return this.#stream.counts;
  }

  /** Runs until the sources have ended. If `stop` is aborted first, the open batches are finished, or checkpointed. */
  async run(stop?: AbortSignal): Promise<void> {
    const { context } = this.#stream;
    const finish = (): void => void context.stop().catch(() => {});
    try {
      if (this.#checkpoint !== undefined) await attachCheckpoint(context, this.#checkpoint);
      if (context.isResumed)
        this.#stream.intake.notice(`resuming from ${this.#checkpoint}, after ${totalRows(this.counts)} rows`);
      context.start();
      if (stop?.aborted) finish();
      stop?.addEventListener('abort', finish);
      await context.awaitTermination();
    } catch (error) {
      await this.#sink.close(false);
      // The operators are the job's own, so their names would tell its user nothing.
      throw error instanceof OperatorError ? error.cause : error;
    }
    await this.#sink.close(true);
  }
}

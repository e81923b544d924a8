import { DStream } from './dstream.js';
import { type Duration, parseDuration, parsePositiveDuration } from './duration.js';
import { ConfigurationError } from './errors.js';
import { Graph } from './graph.js';
import { DerivedNode } from './nodes/node.js';
import { RDD } from './rdd.js';
import { type BatchStatistics, Scheduler } from './scheduler.js';
import type { BlockFormat, Source, SourceStatus } from './source.js';

export interface StreamingOptions {
  readonly batchInterval: Duration;
  /** `arrival`, the default, cuts batches by when records arrive. `event` cuts them by the records' own times. */
  readonly clock?: 'arrival' | 'event';
  /** Event clock: how far past a batch's end every source must be before the batch closes. Zero by default. */
  readonly lateness?: Duration;
  /** Event clock: the silence after which a source stops holding batches back. 10 s, or the interval if longer. */
  readonly idleTimeout?: Duration;
  /** How many of a source's records may wait for their batch before it is held back. 250,000 by default. */
  readonly maxBufferedRecords?: number;
}

/** The start of every streaming program: it makes the input streams and runs the batches. */
export class StreamingContext {
  /** In milliseconds. */
  readonly batchInterval: number;
  /** In milliseconds. */
  readonly idleTimeout: number;
  readonly #graph = new Graph();
  readonly #scheduler: Scheduler;
  #running: Promise<void> | undefined;

  constructor(options: StreamingOptions) {
    this.batchInterval = parsePositiveDuration(options.batchInterval, 'batch interval');
    this.idleTimeout = parsePositiveDuration(
      options.idleTimeout ?? Math.max(10_000, this.batchInterval),
      'idle timeout',
    );
    this.#scheduler = new Scheduler(
      {
        interval: this.batchInterval,
        clock: options.clock ?? 'arrival',
        lateness: parseDuration(options.lateness ?? 0, 'lateness'),
        idleTimeout: this.idleTimeout,
        maxBuffered: options.maxBufferedRecords ?? 250_000,
      },
      this.#graph,
    );
  }

  /** How each source is doing, in the order in which they were added. */
  get sources(): SourceStatus[] {
    return this.#scheduler.feeds.map(({ status }) => status);
  }

  /** The union of sources that push many records at a time in a form of their own, such as columns. */
  blockStream<Block, T>(sources: readonly Source<Block>[], format: BlockFormat<Block, T>): DStream<T> {
    this.#graph.assertOpen('blockStream');
    const slices = this.#scheduler.addSources(sources, format);
    const node = new DerivedNode('blockStream', [], this.batchInterval, () => RDD.of(format.gather(slices())));
    return new DStream(this.#graph, node);
  }

  /** Calls `listener` after each batch. */
  onBatch(listener: (batch: BatchStatistics) => void): void {
    this.#scheduler.listeners.push(listener);
  }

  /** Starts the sources and the clock. Errors come out of `awaitTermination`. */
  start(): void {
    if (this.#running) throw new ConfigurationError('the context has already started; make a new one to run again');
    this.#graph.seal();
    this.#running = this.#scheduler.run();
  }

  /** Resolves when every source has ended or the context has stopped. Rejects if the job failed. */
  async awaitTermination(): Promise<void> {
    if (!this.#running) throw new ConfigurationError('the context has not started; call start() first');
    await this.#running;
  }

  /** Stops the sources and, unless `graceful` is false, runs the batches of all that they had given. */
  async stop({ graceful = true }: { graceful?: boolean } = {}): Promise<void> {
    await this.#scheduler.stop(graceful);
    await this.#running;
  }
}

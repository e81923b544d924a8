import { setImmediate as nextTurn } from 'node:timers/promises';
import { Feed, type FeedHost } from './feed.js';
import type { Graph } from './graph.js';
import type { BlockFormat, Slice, Source } from './source.js';
import { type LaneSlice, Timeline } from './timeline.js';

/** The longest that batches run back to back before sockets, timers and signals get a turn. */
const TURN_MS = 10;

export interface SchedulerSettings {
  readonly interval: number;
  readonly clock: 'arrival' | 'event';
  readonly lateness: number;
  readonly idleTimeout: number;
  readonly maxBuffered: number;
}

/** How one batch went. Times are in milliseconds. */
export interface BatchStatistics {
  /** The batch's end. */
  readonly time: number;
  /** Records that the sources gave it. */
  readonly records: number;
  /** From the batch's closing until it began to run. */
  readonly schedulingDelay: number;
  readonly processingTime: number;
  /** The sum of the two. */
  readonly totalDelay: number;
}

/** Starts the sources, and runs each batch once it has closed, one at a time and in order. */
export class Scheduler implements FeedHost {
  readonly timeline: Timeline;
  readonly maxBuffered: number;
  readonly feeds: Feed<unknown>[] = [];
  readonly listeners: ((batch: BatchStatistics) => void)[] = [];
  readonly #settings: SchedulerSettings;
  readonly #graph: Graph;
  readonly #abort = new AbortController();
  #slices: readonly LaneSlice[] = [];
  #sourcesDone: Promise<unknown> = Promise.resolve();
  #failure: { error: unknown } | undefined;
  #stop: 'draining' | 'now' | undefined;
  #wake: (() => void) | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(settings: SchedulerSettings, graph: Graph) {
    this.#settings = settings;
    this.#graph = graph;
    this.timeline = new Timeline(settings.interval, settings.lateness);
    this.maxBuffered = settings.maxBuffered;
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  /** Returns a function that gives the sources' records in the running batch. */
  addSources<Block>(sources: readonly Source<Block>[], format: BlockFormat<Block, unknown>): () => Slice<Block>[] {
    const feeds = sources.map((source) => new Feed(source, format, this));
    this.feeds.push(...feeds);
    const own = new Set<unknown>(feeds);
    return () => this.#slices.filter(({ lane }) => own.has(lane)) as Slice<unknown>[] as Slice<Block>[];
  }

  arrivalTime(): number | undefined {
    return this.#settings.clock === 'event' ? undefined : Date.now();
  }

  notify(feed: Feed<unknown>): void {
    if (feed.position !== undefined) feed.source.acknowledge?.(feed.position);
    this.#wake?.();
  }

  /** Runs until the sources have ended or `stop` is called. */
  async run(): Promise<void> {
    try {
      if (this.#settings.clock === 'arrival') this.timeline.tickFrom = this.timeline.endOf(Date.now());
      this.#tick();
      this.#sourcesDone = Promise.all(this.feeds.map((feed) => feed.run().catch((error) => this.#fail(error))));
      await this.#loop();
    } finally {
      clearTimeout(this.#timer);
      this.#stopSources();
      await this.#sourcesDone;
    }
  }

  /** A graceful stop runs all that was received; the other kind only finishes the running batch. */
  async stop(graceful: boolean): Promise<void> {
    this.#stopSources();
    if (graceful) await this.#sourcesDone;
    this.#stop = graceful ? (this.#stop ?? 'draining') : 'now';
    this.#wake?.();
  }

  async #loop(): Promise<void> {
    const { reach } = this.#graph;
    let turnEnds = performance.now() + TURN_MS;
    while (this.#stop !== 'now') {
      const finishing = this.#stop === 'draining' || this.feeds.every(({ ended }) => ended);
      if (finishing && !this.#failure) this.timeline.closeAll();
      const due = this.timeline.nextDue(reach);
      if (due !== undefined) await this.#runBatch(due);
      else if (this.#failure) throw this.#failure.error;
      else if (finishing) return;
      else await this.#sleep();
      if (performance.now() > turnEnds) {
        await nextTurn();
        turnEnds = performance.now() + TURN_MS;
      }
    }
  }

  async #runBatch(time: number): Promise<void> {
    const began = performance.now();
    const { slices, closedAt } = this.timeline.take(time);
    this.#slices = slices;
    await this.#graph.runBatch(time);
    this.#slices = [];
    const processingTime = performance.now() - began;
    const schedulingDelay = Math.max(0, began - closedAt);
    const records = slices.reduce((sum, { from, to }) => sum + to - from, 0);
    const batch = { time, records, schedulingDelay, processingTime, totalDelay: schedulingDelay + processingTime };
    for (const listener of this.listeners) listener(batch);
    for (const feed of this.feeds) feed.unblock();
  }

  async #sleep(): Promise<void> {
    for (const feed of this.feeds) feed.unblock();
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
    this.#wake = undefined;
  }

  /** The wall clock's part: it closes batches on the arrival clock, and finds idle sources on the event clock. */
  #tick(): void {
    const { clock, idleTimeout, interval } = this.#settings;
    let delay = Math.min(idleTimeout / 4, 250);
    if (clock === 'arrival') {
      const end = this.timeline.endOf(Date.now());
      this.timeline.close(end - interval);
      this.#wake?.();
      delay = Math.min(end - Date.now(), 60_000);
    } else {
      // After a stall of this process, what waits in the sockets must be read before a source is called silent.
      setImmediate(() => {
        if (!this.signal.aborted) for (const feed of this.feeds) feed.checkIdle(idleTimeout);
      });
    }
    this.#timer = setTimeout(() => this.#tick(), delay);
  }

  /** Batches that closed before a source failed are whole, so they still run. */
  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#stopSources();
    this.#wake?.();
  }

  #stopSources(): void {
    this.#abort.abort();
    for (const feed of this.feeds) feed.unblock();
  }
}

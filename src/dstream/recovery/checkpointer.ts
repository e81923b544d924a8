import { formatDuration } from '../duration.js';
import { CheckpointError } from '../errors.js';
import type { Feed } from '../feed.js';
import type { Graph } from '../graph.js';
import type { Timeline } from '../timeline.js';
import { OpenBatches } from './open-batches.js';
import type { Checkpointed, CheckpointStore } from './store.js';
import { type SavedStreams, StreamStates } from './stream-states.js';

export interface CheckpointStatistics {
  /** When the commit finished, in Unix milliseconds. */
  readonly at: number;
  /** How long it took, in milliseconds. */
  readonly duration: number;
  /** The end of the last batch in it, if any had run. */
  readonly batchTime: number | undefined;
}

/** Everything of a job that a checkpoint covers. */
export interface Subject {
  readonly clock: string;
  readonly graph: Graph;
  readonly timeline: Timeline;
  readonly feeds: readonly Feed<unknown>[];
  readonly parts: ReadonlyMap<string, Checkpointed<unknown>>;
}

interface Head {
  readonly interval: number;
  readonly clock: string;
  readonly closedUntil: number;
  readonly ranUntil: number;
  readonly lastInput: number;
  readonly sources: readonly { id: string; name: string; stream: number; resumable: boolean; position: unknown }[];
  readonly streams: SavedStreams;
}

/** Turns a job into a checkpoint, and back. */
export class Checkpointer {
  readonly store: CheckpointStore;
  last: CheckpointStatistics | undefined;
  isResumed = false;
  readonly #subject: Subject;
  readonly #streams: StreamStates;
  readonly #open: OpenBatches;
  /** Stored entries that this program has no use for. */
  #orphans: string[] = [];

  constructor(store: CheckpointStore, subject: Subject) {
    this.store = store;
    this.#subject = subject;
    this.#streams = new StreamStates(subject.graph);
    this.#open = new OpenBatches(subject.timeline, subject.feeds);
  }

  /** Puts the job where the checkpoint left it, or refuses. It writes nothing. */
  restore(): void {
    const saved = this.store.load();
    const head = saved.get('head') as Head | undefined;
    if (!head) return;
    const { timeline, parts } = this.#subject;
    this.#check(head);
    for (const [name, part] of parts) {
      if (saved.has(`part/${name}`)) part.restore(saved.get(`part/${name}`));
      saved.delete(`part/${name}`);
    }
    for (const [id, feed] of this.#feedsById()) {
      const position = head.sources.find((source) => source.id === id)?.position;
      if (position !== undefined) feed.resumeAt(position);
    }
    timeline.close(head.closedUntil);
    timeline.ranUntil = head.ranUntil;
    timeline.lastInput = head.lastInput;
    this.#streams.restore(saved, head.streams, head.ranUntil);
    this.#open.restore(saved);
    this.#orphans = [...saved.keys()].filter((key) => key !== 'head');
    this.isResumed = true;
  }

  /** Call between batches. Step 1 is over when this returns its promise, and batches may then go on. */
  async commit(): Promise<void> {
    const began = performance.now();
    const { clock, timeline, parts } = this.#subject;
    const { interval, closedUntil, ranUntil, lastInput } = timeline;

    // 1. Copy everything as of one moment.
    const transaction = this.store.begin();
    for (const key of this.#orphans.splice(0)) transaction.delete(key);
    const feeds = this.#feedsById();
    const sources = feeds.map(([id, { source, stream, position }]) => {
      return { id, name: source.name, stream, resumable: source.resumable ?? false, position };
    });
    const streams = this.#streams.save(transaction, ranUntil);
    this.#open.save(transaction);
    transaction.put('head', { interval, clock, closedUntil, ranUntil, lastInput, sources, streams } satisfies Head);
    for (const [name, part] of parts) {
      const value = part.save();
      if (value !== undefined) transaction.put(`part/${name}`, value);
    }

    // 2. Make the outputs durable, at least as far as the copy says that they go.
    await Promise.all([...parts.values()].map((part) => part.sync?.()));

    // 3. Write the copy, atomically and synced.
    await transaction.commit();

    // 4. Only now may the sources forget what they gave.
    for (const [i, [, { source }]] of feeds.entries()) {
      if (sources[i].position !== undefined) source.acknowledge?.(sources[i].position);
    }
    const batchTime = Number.isFinite(ranUntil) ? ranUntil : undefined;
    this.last = { at: Date.now(), duration: performance.now() - began, batchTime };
  }

  #check(head: Head): void {
    const { clock, timeline, feeds } = this.#subject;
    if (head.interval !== timeline.interval) {
      const [then, now] = [head.interval, timeline.interval].map(formatDuration);
      throw new CheckpointError(`has batches of ${then}, not ${now}`, `use an interval of ${then}`);
    }
    if (head.clock !== clock) throw new CheckpointError(`was made on the ${head.clock} clock`, 'use that clock');
    const ids = this.#feedsById().map(([id]) => id);
    const lost = head.sources.find(({ id, resumable, stream }) =>
      resumable ? !ids.includes(id) : !feeds.some((feed) => feed.stream === stream),
    );
    if (lost) throw new CheckpointError(`was reading ${lost.name}, which this run does not`, 'give that source');
  }

  #feedsById(): [string, Feed<unknown>][] {
    const seen = new Map<string, number>();
    return this.#subject.feeds.map((feed) => {
      const id = feed.source.id ?? feed.source.name;
      seen.set(id, (seen.get(id) ?? 0) + 1);
      return [`${id}#${seen.get(id)}`, feed];
    });
  }
}

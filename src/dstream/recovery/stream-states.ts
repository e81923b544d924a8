import { PackedBlock } from '../../windows/packed-blocks.js';
import { formatDuration } from '../duration.js';
import { CheckpointError, ConfigurationError } from '../errors.js';
import type { Graph } from '../graph.js';
import type { StatefulNode, StreamNode } from '../nodes/node.js';
import { WindowNode } from '../nodes/window-node.js';
import { BatchLog } from './batch-log.js';
import { OLDER, type SavedStreams } from './head.js';
import type { Segment, Transaction } from './store.js';

interface Logged {
  readonly log: BatchLog;
  readonly parent: StreamNode<unknown>;
  readonly windows: WindowNode<unknown, unknown>[];
}

/** The memory of a program's operators: a log of batches for the windows, and snapshots of all else. */
export class StreamStates {
  readonly #snapshotKeys = new Map<StatefulNode<unknown, unknown>, string>();
  readonly #logs = new Map<string, Logged>();
  readonly #unnamed: string[] = [];
  readonly #graph: Graph;
  /** By log, also for those that this program lacks. */
  readonly #droppedUntil = new Map<string, number>();
  readonly #retention = new Map<string, number>();
  #savedAt: number | undefined;

  constructor(graph: Graph) {
    this.#graph = graph;
    const logNames = new Map<StreamNode<unknown>, string>();
    const windows: WindowNode<unknown, unknown>[] = [];
    for (const node of graph.stateful) {
      const { parent } = node;
      const isWindow = node instanceof WindowNode;
      if (node.hasSnapshot) this.#snapshotKeys.set(node, `state/${node.name ?? this.#place(node)}`);
      if (isWindow) windows.push(node);
      if (isWindow && !logNames.has(parent)) logNames.set(parent, parent.name ?? this.#place(node));
    }
    for (const [parent, name] of logNames) {
      const own = windows.filter((node) => node.parent === parent);
      this.#retention.set(name, longestOf(own));
      const log = new BatchLog(name, (time) =>
        own.reduce((least, node) => Math.min(least, node.keptAfter(time)), time - this.retentionOf(name)),
      );
      this.#logs.set(name, { log, parent, windows: own });
      graph.observers.set(parent, (time, batch) => log.append(time, batch.map(asPlainData)));
    }
    if (this.#logs.size < logNames.size || new Set(this.#snapshotKeys.values()).size < this.#snapshotKeys.size) {
      throw new ConfigurationError('two streams were given the same name by checkpointAs; give each its own');
    }
  }

  /** For how long a log keeps its batches. One run with a shorter window must not cost the longer one its past. */
  retentionOf(name: string): number {
    return this.#retention.get(name) ?? 0;
  }

  /** The names for what the logs keep beyond this program's windows. */
  get surplus(): string[] {
    return [...this.#logs].flatMap(([name, log]) =>
      this.retentionOf(name) > longestOf(log.windows) ? name + OLDER : [],
    );
  }

  /**
   * Rebuilds every operator as of the batch at `time`, and takes its entries out of `saved`. The last run did not keep
   * those that are `stale` up to date.
   */
  restore(saved: Map<string, unknown>, shape: SavedStreams, time: number, stale: readonly string[]): void {
    if (shape.unnamed.join() !== this.#unnamed.join()) {
      const [then, now] = [shape.unnamed, this.#unnamed].map((list) => [...new Set(list)].join(', ') || 'none');
      throw new CheckpointError(
        `was made by a program with other windows or state (then: ${then}; now: ${now})`,
        'run that program',
      );
    }
    for (const [name, until] of shape.droppedUntil) this.#droppedUntil.set(name, until);
    for (const [name, length] of shape.retention ?? [])
      this.#retention.set(name, Math.max(length, this.retentionOf(name)));
    const unbroken = new Set<StatefulNode<unknown, unknown>>();
    for (const [name, { log, parent, windows }] of this.#logs) {
      log.droppedUntil = shape.droppedUntil.get(name) ?? -Infinity;
      const segments = log.restore(saved);
      for (const node of windows) refill(node, segments, this.#lastBatchOf(parent, time), log.droppedUntil);
      if (shape.droppedUntil.has(name) && !stale.includes(name)) for (const node of windows) unbroken.add(node);
    }
    for (const [node, key] of this.#snapshotKeys) {
      // A window's snapshot counts the very batches of its log, so it fits only if both were written together.
      const fits = !(node instanceof WindowNode) || (unbroken.has(node) && !stale.includes(node.name ?? ''));
      if (saved.has(key) && fits) node.restore(saved.get(key));
      else if (node instanceof WindowNode) node.rebuild();
      saved.delete(key);
    }
  }

  save(transaction: Transaction, time: number): SavedStreams {
    const steadyTime = time + this.#graph.setBackBy;
    if (steadyTime !== this.#savedAt) {
      for (const { log, parent } of this.#logs.values()) log.save(transaction, this.#lastBatchOf(parent, time));
      for (const [node, key] of this.#snapshotKeys) node.blamed(time, () => transaction.put(key, node.snapshot()));
    }
    this.#savedAt = steadyTime;
    for (const [name, { log }] of this.#logs) this.#droppedUntil.set(name, log.droppedUntil);
    return { unnamed: this.#unnamed, droppedUntil: this.#droppedUntil, retention: this.#retention };
  }

  /** In the time that windows keep. */
  #lastBatchOf({ slide }: StreamNode<unknown>, time: number): number {
    return Math.floor(time / slide) * slide + this.#graph.setBackBy;
  }

  #place(node: StatefulNode<unknown, unknown>): string {
    return `#${this.#unnamed.push(node.operator)}`;
  }
}

const asPlainData = (element: unknown): unknown => (element instanceof PackedBlock ? element.unpacked() : element);

const longestOf = (windows: Logged['windows']): number => Math.max(...windows.map(({ length }) => length));

function refill(node: WindowNode<unknown, unknown>, segments: Segment[], time: number, droppedUntil: number): void {
  if (droppedUntil > time - node.length) {
    const [held, wanted] = [time - droppedUntil, node.length].map(formatDuration);
    throw new CheckpointError(
      `holds only the last ${held}, too little for a window of ${wanted}`,
      'keep the old windows',
    );
  }
  const keptAfter = node.keptAfter(time);
  for (const { times, batches } of segments) {
    for (const [i, end] of times.entries()) if (end > keptAfter) node.refill(batches[i], end);
  }
}

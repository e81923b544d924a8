import { formatDuration } from '../duration.js';
import { CheckpointError, ConfigurationError } from '../errors.js';
import type { Graph } from '../graph.js';
import type { StatefulNode, StreamNode } from '../nodes/node.js';
import { WindowNode } from '../nodes/window-node.js';
import { BatchLog } from './batch-log.js';
import type { Segment, Transaction } from './store.js';

/** What a checkpoint says of the program's shape. */
export interface SavedStreams {
  /** The stateful operators that have no name, in order. They are known only by their place in this list. */
  readonly unnamed: readonly string[];
  /** For each log, the end of the latest batch that it has let go. */
  readonly droppedUntil: ReadonlyMap<string, number>;
}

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
  #savedAt: number | undefined;

  constructor(graph: Graph) {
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
      const log = new BatchLog(name, Math.max(...own.map(({ length }) => length)));
      this.#logs.set(name, { log, parent, windows: own });
      graph.observers.set(parent, (time, batch) => log.append(time, batch));
    }
    if (this.#logs.size < logNames.size || new Set(this.#snapshotKeys.values()).size < this.#snapshotKeys.size) {
      throw new ConfigurationError('two streams were given the same name by checkpointAs; give each its own');
    }
  }

  /** Rebuilds every operator as of the batch at `time`, and takes its entries out of `saved`. */
  restore(saved: Map<string, unknown>, shape: SavedStreams, time: number): void {
    if (shape.unnamed.join() !== this.#unnamed.join()) {
      const [then, now] = [shape.unnamed, this.#unnamed].map((list) => [...new Set(list)].join(', ') || 'none');
      throw new CheckpointError(
        `was made by a program with other windows or state (then: ${then}; now: ${now})`,
        'run that program',
      );
    }
    for (const [name, { log, parent, windows }] of this.#logs) {
      log.droppedUntil = shape.droppedUntil.get(name) ?? -Infinity;
      const segments = log.restore(saved);
      for (const node of windows) refill(node, segments, lastBatchOf(parent, time), log.droppedUntil);
    }
    for (const [node, key] of this.#snapshotKeys) {
      if (saved.has(key)) node.restore(saved.get(key));
      else if (node instanceof WindowNode) node.rebuild();
      saved.delete(key);
    }
  }

  save(transaction: Transaction, time: number): SavedStreams {
    if (time !== this.#savedAt) {
      for (const { log, parent } of this.#logs.values()) log.save(transaction, lastBatchOf(parent, time));
      for (const [node, key] of this.#snapshotKeys) node.blamed(time, () => transaction.put(key, node.snapshot()));
    }
    this.#savedAt = time;
    const droppedUntil = new Map([...this.#logs].map(([name, { log }]) => [name, log.droppedUntil]));
    return { unnamed: this.#unnamed, droppedUntil };
  }

  #place(node: StatefulNode<unknown, unknown>): string {
    return `#${this.#unnamed.push(node.operator)}`;
  }
}

function lastBatchOf({ slide }: StreamNode<unknown>, time: number): number {
  return Math.floor(time / slide) * slide;
}

function refill(node: WindowNode<unknown, unknown>, segments: Segment[], time: number, droppedUntil: number): void {
  if (droppedUntil > time - node.length) {
    const [held, wanted] = [time - droppedUntil, node.length].map(formatDuration);
    throw new CheckpointError(
      `holds only the last ${held}, too little for a window of ${wanted}`,
      'keep the old windows',
    );
  }
  for (const { times, batches } of segments) {
    for (const [i, end] of times.entries()) if (end > time - node.length) node.refill(batches[i], end);
  }
}

import { formatDuration } from './duration.js';
import { ConfigurationError } from './errors.js';
import type { Graph } from './graph.js';
import { DerivedNode, type StreamNode } from './nodes/node.js';
import type { RDD } from './rdd.js';

/** A stream cut into batches: one RDD for each slide. */
export class DStream<T> {
  /** @internal */
  readonly graph: Graph;
  /** @internal */
  readonly node: StreamNode<T>;

  /** @internal */
  constructor(graph: Graph, node: StreamNode<T>) {
    graph.assertOpen(node.operator);
    this.graph = graph;
    this.node = node;
  }

  /** Applies `f` to each element. */
  map<U>(f: (element: T) => U): DStream<U> {
    return this.#derive('map', [], (time) => this.node.rddAt(time).map(f));
  }

  /** The elements of this stream and of the others, which must have the same slide. */
  union(...others: DStream<T>[]): DStream<T> {
    return this.#derive('union', others, (time) =>
      this.node.rddAt(time).union(...others.map(({ node }) => node.rddAt(time))),
    );
  }

  /** Calls `action` with each batch and its end time in milliseconds. If it returns a promise, the job waits. */
  foreachRDD(action: (rdd: RDD<T>, time: number) => unknown): void {
    this.graph.addOutput('foreachRDD', this.node, (time) => action(this.node.rddAt(time), time));
  }

  /**
   * Names this stream in a checkpoint: its own state, if it has any, and the batches that windows over it hold.
   * Named streams may be added, moved and removed between runs; the others are known only by their order.
   */
  checkpointAs(name: string): this {
    this.graph.assertOpen('checkpointAs');
    if (!/^[\w.-]+$/.test(name))
      throw new ConfigurationError(`checkpointAs needs letters, digits, ".", "_" or "-", not "${name}"`);
    this.node.name = name;
    return this;
  }

  #derive<U>(operator: string, others: { node: StreamNode<unknown> }[], compute: (time: number) => RDD<U>): DStream<U> {
    const { slide } = this.node;
    const odd = others.find(({ node }) => node.slide !== slide);
    if (odd) {
      const slides = `${formatDuration(slide)} and ${formatDuration(odd.node.slide)}`;
      throw new ConfigurationError(`${operator} needs streams with the same slide, but these have ${slides}`);
    }
    return new DStream(
      this.graph,
      new DerivedNode(operator, [this.node, ...others.map(({ node }) => node)], slide, compute),
    );
  }
}

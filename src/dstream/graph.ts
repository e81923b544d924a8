import { ConfigurationError, OperatorError } from './errors.js';
import { StatefulNode, type StreamNode } from './nodes/node.js';

interface Output {
  readonly operator: string;
  readonly node: StreamNode<unknown>;
  readonly action: (time: number) => unknown;
}

/** A program's outputs, and the nodes that they depend on. Other nodes never run. */
export class Graph {
  readonly #outputs: Output[] = [];
  /** Parents come before their children. */
  readonly stateful: StatefulNode<unknown, unknown>[] = [];
  /** Each sees the batches that its node gives to windows and state. */
  readonly observers = new Map<StreamNode<unknown>, (time: number, batch: readonly unknown[]) => void>();
  #sealed = false;

  /** For how long after the last input any output can still change. */
  get reach(): number {
    return Math.max(...this.#outputs.map(({ node }) => node.reach));
  }

  assertOpen(operator: string): void {
    if (this.#sealed)
      throw new ConfigurationError(`${operator} came after the program was started or restored; add it before`);
  }

  addOutput(operator: string, node: StreamNode<unknown>, action: (time: number) => unknown): void {
    this.assertOpen(operator);
    this.#outputs.push({ operator, node, action });
  }

  /** Ends the building of the program. */
  seal(): void {
    if (this.#sealed) return;
    if (this.#outputs.length === 0) {
      throw new ConfigurationError('the program has no output, so nothing would run; add foreachRDD or print');
    }
    this.#sealed = true;
    const seen = new Set<StreamNode<unknown>>();
    const visit = (node: StreamNode<unknown>): void => {
      if (seen.has(node)) return;
      seen.add(node);
      node.parents.forEach(visit);
      if (node instanceof StatefulNode) this.stateful.push(node);
    };
    for (const { node } of this.#outputs) visit(node);
  }

  /** Moves windows and state on to `time`, then runs the outputs in the order in which they were added. */
  async runBatch(time: number): Promise<void> {
    const batches = new Map<StreamNode<unknown>, readonly unknown[]>();
    for (const node of this.stateful) {
      if (!node.parent.hasBatchAt(time)) continue;
      // Windows keep this array for long, so they share it, and it is cut to size.
      const batch = batches.get(node.parent) ?? node.parent.rddAt(time).collect().slice();
      batches.set(node.parent, batch);
      node.blamed(time, () => node.absorb(batch, time));
    }
    for (const [node, batch] of batches) this.observers.get(node)?.(time, batch);
    for (const { operator, node, action } of this.#outputs) {
      if (!node.hasBatchAt(time)) continue;
      try {
        await action(time);
      } catch (error) {
        throw OperatorError.blame(operator, time, error);
      }
    }
  }
}

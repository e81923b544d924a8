import { ConfigurationError, OperatorError } from './errors.js';
import { StatefulNode, type StreamNode } from './nodes/node.js';
import { WindowNode } from './nodes/window-node.js';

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
  /**
   * By how much time has been set back, in all. Windows and their logs add it to each batch's end, so their own
   * time never falls, and what they hold keeps its age.
   */
  setBackBy = 0;
  readonly #nodes = new Set<StreamNode<unknown>>();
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
    const visit = (node: StreamNode<unknown>): void => {
      if (this.#nodes.has(node)) return;
      this.#nodes.add(node);
      node.parents.forEach(visit);
      if (node instanceof StatefulNode) this.stateful.push(node);
    };
    for (const { node } of this.#outputs) visit(node);
  }

  setBack(milliseconds: number): void {
    this.setBackBy += milliseconds;
    for (const node of this.#nodes) node.forgetBatch();
  }

  /** Moves windows and state on to `time`, then runs the outputs in the order in which they were added. */
  async runBatch(time: number): Promise<void> {
    const batches = new Map<StreamNode<unknown>, readonly unknown[]>();
    for (const node of this.stateful) {
      if (!node.parent.hasBatchAt(time)) continue;
      // Windows keep this array for long, so they share it, and it is cut to size.
      const batch = batches.get(node.parent) ?? node.parent.rddAt(time).collect().slice();
      batches.set(node.parent, batch);
      node.blamed(time, () => node.absorb(batch, node instanceof WindowNode ? time + this.setBackBy : time));
    }
    for (const [node, batch] of batches) this.observers.get(node)?.(time + this.setBackBy, batch);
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

import type { Source, SourceOutput } from '../../dstream/source.js';
import type { Partial } from '../partial.js';
import { longestWindow } from '../settings.js';
import { decodeShardMessage, isFirstFormat } from '../shard-message.js';
import { Slabs } from '../slabs.js';
import { follow } from './follow.js';
import { PieceJoiner, type WholeMessage } from './pieces.js';
import { type ClusterPlan, partialsTopic } from './plan.js';
import { type ReplayPoint, ReplayPoints } from './replay-points.js';

/** One partition of the partials topic, as a combiner's source. */
export class PartialsSource implements Source<Partial[]> {
  readonly name: string;
  /** Only places from which every plug is named before it is reported. */
  readonly points: ReplayPoints<ReplayPoint>;
  readonly #plan: ClusterPlan;
  readonly #partition: number;
  readonly #start: ReplayPoint;
  readonly #slabs = new Slabs();
  #time: number;
  #endedAt: number | undefined;
  /** Whether later partials may rest on names that have been read. */
  #isNumbered = false;

  constructor(plan: ClusterPlan, partition: number, start: ReplayPoint) {
    this.name = `${partialsTopic(plan)}[${partition}]`;
    this.points = new ReplayPoints(start, longestWindow(plan.settings));
    this.#plan = plan;
    this.#partition = partition;
    this.#start = start;
    this.#time = start.time ?? -Infinity;
  }

  get connected(): boolean {
    return this.#plan.client.connected;
  }

  async run(output: SourceOutput<Partial[]>): Promise<void> {
    const joiner = new PieceJoiner();
    const place = { topic: partialsTopic(this.#plan), partition: this.#partition, offset: this.#start.offset };
    output.advance(this.#time);
    for await (const { messages, next, end } of follow(this.#plan.client, place, output.signal)) {
      for (const message of joiner.join(messages)) await this.#take(message, output);
      // A replaced worker's repeats may follow the end. Only later batches mean that there is more.
      if (this.#plan.exitOnEnd && next >= end && this.#endedAt === this.#time) return;
    }
  }

  #take({ offset, next, value }: WholeMessage, output: SourceOutput<Partial[]>): Promise<void> | void {
    const message = decodeShardMessage(value, `${this.name}, offset ${offset},`, this.#slabs);
    if (message.kind === 'silence') return;
    const isPartial = message.kind === 'partial';
    if (isPartial && message.partial.names.first === 0) this.#addPoint(offset);
    if (!isFirstFormat(value)) this.#isNumbered = isPartial;
    this.#time = Math.max(this.#time, message.time);
    if (!this.#isNumbered) this.#addPoint(next);
    if (message.kind === 'end') this.#endedAt = Math.max(this.#endedAt ?? -Infinity, message.time);
    return isPartial ? output.push([message.partial]) : output.advance(message.time);
  }

  #addPoint(offset: number): void {
    if (Number.isFinite(this.#time)) this.points.add({ offset, time: this.#time });
  }
}

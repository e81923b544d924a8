import type { Source, SourceOutput } from '../../dstream/source.js';
import type { Partial } from '../partial.js';
import { longestWindow } from '../settings.js';
import { follow } from './follow.js';
import { decodeShardMessage } from './messages.js';
import { type ClusterPlan, partialsTopic } from './plan.js';
import { type ReplayPoint, ReplayPoints } from './replay-points.js';

/** One partition of the partials topic, as a combiner's source. */
export class PartialsSource implements Source<Partial[]> {
  readonly name: string;
  readonly points: ReplayPoints<ReplayPoint>;
  readonly #plan: ClusterPlan;
  readonly #partition: number;
  readonly #start: ReplayPoint;

  constructor(plan: ClusterPlan, partition: number, start: ReplayPoint) {
    this.name = `${partialsTopic(plan)}[${partition}]`;
    this.points = new ReplayPoints(start, longestWindow(plan.settings));
    this.#plan = plan;
    this.#partition = partition;
    this.#start = start;
  }

  get connected(): boolean {
    return this.#plan.client.connected;
  }

  async run(output: SourceOutput<Partial[]>): Promise<void> {
    let time = this.#start.time ?? -Infinity;
    let endedAt: number | undefined;
    const place = { topic: partialsTopic(this.#plan), partition: this.#partition, offset: this.#start.offset };
    for await (const { messages, next, end } of follow(this.#plan.client, place, output.signal)) {
      for (const { offset, value } of messages) {
        const message = decodeShardMessage(value, `${this.name}, offset ${offset},`);
        time = Math.max(time, message.time);
        this.points.add({ offset: offset + 1, time });
        if (message.kind === 'end') endedAt = Math.max(endedAt ?? -Infinity, message.time);
        if (message.kind === 'partial') await output.push([message.partial]);
        else output.advance(message.time);
      }
      // A replaced worker's repeats may follow the end. Only later batches mean that there is more.
      if (this.#plan.exitOnEnd && next >= end && endedAt === time) return;
    }
  }
}

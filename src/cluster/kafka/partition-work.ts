import { TopicWriter } from '../../kafka/writer.js';
import { longestWindow } from '../settings.js';
import { Shard } from '../shard.js';
import { Outbox } from './outbox.js';
import type { PartitionCommit } from './partition-commit.js';
import { every, partialsTopic, type WorkerPlan } from './plan.js';
import { type ReadingsPoint, ReadingsSource } from './readings-source.js';
import { ReplayPoints } from './replay-points.js';
import { Tasks } from './tasks.js';

/** The longest that a combiner waits for a partition whose windows are empty. */
const PROGRESS_MS = 50;

/** One partition in a worker: from its readings, through a shard, to its partials. */
export class PartitionWork {
  readonly #shard: Shard;
  readonly #writer: TopicWriter;
  readonly #outbox: Outbox;
  readonly #points: ReplayPoints<ReadingsPoint>;
  readonly #tasks: Tasks;
  /** An end mark that has been read, and not yet passed on. */
  #ending: { offset: number; time: number } | undefined;
  #end: number | undefined;

  constructor(plan: WorkerPlan, partition: number, { after, end, ...start }: PartitionCommit, stops: AbortSignal[]) {
    const { settings, client, notice, strict, maxLoad, format } = plan;
    this.#tasks = new Tasks(...stops);
    this.#end = end;
    this.#writer = new TopicWriter(client, partialsTopic(plan));
    this.#outbox = new Outbox(after, (values) =>
      this.#writer.write(
        values.map((value) => ({ partition, value })),
        this.#tasks.signal,
      ),
    );
    this.#points = new ReplayPoints(start, longestWindow(settings));
    this.#shard = new Shard(
      { ...settings, notice, strict, maxLoad, deviceMap: format.devices },
      ({ counters }) =>
        new ReadingsSource(plan, partition, start, counters, {
          passed: (point) => this.#points.add(point),
          ended: (offset, time) => {
            this.#ending = { offset, time };
          },
        }),
      (partial) => this.#outbox.add({ kind: 'partial', time: partial.end, partial }),
      after,
    );
  }

  /** It covers only what Kafka has stored. */
  get commit(): PartitionCommit {
    const after = this.#outbox.acknowledged;
    return { ...this.#points.before(after), after, end: this.#end };
  }

  async run(): Promise<void> {
    this.#tasks.add(this.#shard.run(this.#tasks.signal));
    this.#tasks.add(every(PROGRESS_MS, this.#tasks.signal, () => this.#tellProgress()));
    await this.#tasks.finish().finally(() => this.#writer.close());
  }

  async #tellProgress(): Promise<void> {
    const [time, ending] = [this.#shard.doneUntil, this.#ending];
    if (time > this.#outbox.added) await this.#outbox.add({ kind: 'progress', time });
    const hasEnded = ending !== undefined && time >= ending.time;
    if (hasEnded) await this.#outbox.add({ kind: 'end', time: ending.time });
    await this.#outbox.flush();
    if (!hasEnded) return;
    this.#end = ending.offset;
    if (this.#ending === ending) this.#ending = undefined;
  }
}

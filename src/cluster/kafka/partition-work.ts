import { setTimeout as sleep } from 'node:timers/promises';
import { unlessAborted } from '../../dstream/until-aborted.js';
import { Transactions } from '../../kafka/transactions.js';
import { longestWindow } from '../settings.js';
import { Shard } from '../shard.js';
import type { Silence } from '../shard-message.js';
import { edgesOf } from './follow.js';
import type { Peer } from './idle-time.js';
import { Outbox } from './outbox.js';
import { fromCommits, type PartitionCommit, toCommit } from './partition-commit.js';
import type { ReadingsPoint } from './partition-rows.js';
import { halveMessage } from './pieces.js';
import { partialsTopic, type WorkerPlan, workerGroup } from './plan.js';
import { ReadingsSource } from './readings-source.js';
import { ReplayPoints } from './replay-points.js';
import { readSilences, type StoredSilence } from './silences.js';
import type { Tasks } from './tasks.js';

/** The pause between transactions, and between those that have no messages. */
const COMMIT_MS = 100;
const BARE_COMMIT_MS = 500;

/** Where a partition's work begins. */
interface Start extends PartitionCommit {
  readonly silences: StoredSilence[];
  /** The end of its partition of the partials topic. */
  readonly written: number;
}

/** Works on one partition until `tasks` stop: it shuts every earlier worker out, and goes on from their last commit. */
export async function workOn(
  plan: WorkerPlan,
  partition: number,
  peers: () => Promise<readonly Peer[]>,
  tasks: Tasks,
): Promise<void> {
  const { client, settings } = plan;
  const [place, topic] = [{ ...workerGroup(plan), partitions: [partition] }, partialsTopic(plan)];
  const transactions = new Transactions(client, {
    id: `${place.group}.${partition}`,
    topic,
    place,
    halve: halveMessage,
  });
  const begin = async (stop: AbortSignal): Promise<void> => {
    const stored = fromCommits(await transactions.takeOver(stop), settings, place.group).get(partition);
    const commit = stored ?? {
      offset: (await edgesOf(client, place.topic, 'first', stop))[partition],
      time: null,
      after: -Infinity,
    };
    const silences = await readSilences(plan, partition, commit, stop);
    const written = (await edgesOf(client, topic, 'end', stop))[partition];
    new PartitionWork(plan, partition, { ...commit, silences, written }, transactions, peers, stop).start(tasks);
  };
  tasks.add(begin(tasks.signal));
  await tasks.finish().finally(() => transactions.close());
}

/** From a partition's readings, through a shard, to transactions of its partials and its commit. */
class PartitionWork {
  readonly #plan: WorkerPlan;
  readonly #partition: number;
  readonly #start: Start;
  readonly #transactions: Transactions;
  readonly #shard: Shard;
  readonly #outbox: Outbox;
  readonly #points: ReplayPoints<ReadingsPoint>;
  readonly #silences: StoredSilence[];
  #source: ReadingsSource | undefined;
  /** An end mark that has been read, and not yet passed on. */
  #ending: { offset: number; time: number } | undefined;
  #end: number | undefined;
  #committed = { text: '', at: -Infinity };

  constructor(
    plan: WorkerPlan,
    partition: number,
    start: Start,
    transactions: Transactions,
    peers: () => Promise<readonly Peer[]>,
    stop: AbortSignal,
  ) {
    const { settings, notice, strict, maxLoad, format } = plan;
    const { offset, time, guard, after, end, silences } = start;
    this.#plan = plan;
    this.#partition = partition;
    this.#start = start;
    this.#transactions = transactions;
    this.#end = end;
    this.#silences = [...silences];
    this.#outbox = new Outbox(after);
    this.#points = new ReplayPoints({ offset, time, guard }, longestWindow(settings));
    this.#shard = new Shard(
      { ...settings, notice, strict, maxLoad, deviceMap: format.devices },
      ({ counters }) => {
        this.#source = new ReadingsSource(plan, partition, start, counters, {
          peers,
          passed: (point) => this.#points.add(point),
          decided: (silence) => this.#store(silence),
          ended: (offset, time) => {
            this.#ending = { offset, time };
          },
        });
        return this.#source;
      },
      (partial) => {
        this.#outbox.add({ kind: 'partial', time: partial.end, partial });
        return this.#outbox.isFull ? unlessAborted(this.#outbox.emptied(), stop) : undefined;
      },
      after,
    );
  }

  start(tasks: Tasks): void {
    tasks.add(this.#shard.run(tasks.signal));
    tasks.add(this.#keepCommitting(tasks.signal));
  }

  #store(silence: Silence): void {
    if (this.#silences.at(-1)?.offset === silence.offset) this.#silences.pop();
    this.#silences.push({ ...silence, from: this.#nextOffset() });
    this.#outbox.add({ kind: 'silence', silence });
  }

  /** No message that is added now will come before this offset of the partials. */
  #nextOffset(): number {
    return this.#transactions.offsetIn(this.#partition) ?? this.#start.written;
  }

  async #keepCommitting(stop: AbortSignal): Promise<void> {
    for (;;) {
      if (!this.#outbox.isFull) await sleep(COMMIT_MS, undefined, { signal: stop });
      this.#tellProgress();
      const messages = this.#outbox.take().map((value) => ({ partition: this.#partition, value }));
      const commit = toCommit(this.#partition, this.#commit(), this.#plan.settings);
      const [text, at] = [JSON.stringify(commit), performance.now()];
      const isNews = text !== this.#committed.text && at - this.#committed.at >= BARE_COMMIT_MS;
      if (messages.length === 0 && !isNews) continue;
      await this.#transactions.commit(messages, [commit], stop);
      this.#committed = { text, at };
    }
  }

  #tellProgress(): void {
    const [time, ending] = [this.#shard.doneUntil, this.#ending];
    const hasEnded = ending !== undefined && time >= ending.time;
    if (time <= this.#outbox.added && !hasEnded) return;
    this.#shard.startNamesAnew();
    if (time > this.#outbox.added) this.#outbox.add({ kind: 'progress', time });
    if (!hasEnded) return;
    this.#outbox.add({ kind: 'end', time: ending.time });
    [this.#end, this.#ending] = [Math.max(ending.offset, this.#end ?? 0), undefined];
  }

  /** It covers all that the outbox has had. */
  #commit(): PartitionCommit {
    const after = this.#outbox.added;
    const point = this.#points.before(after);
    while (this.#silences.length > 0 && this.#silences[0].offset < point.offset) this.#silences.shift();
    const before = this.#start.reading;
    const reading = this.#source?.reading ?? (before && { ...before, state: 'active' });
    return { ...point, after, end: this.#end, reading, silencesFrom: this.#silences[0]?.from };
  }
}

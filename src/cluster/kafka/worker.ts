import { setTimeout as sleep } from 'node:timers/promises';
import { type Claim, GroupMember } from '../../kafka/group-member.js';
import { TopicReader } from '../../kafka/reader.js';
import { Superseded } from '../../kafka/transactions.js';
import type { Peer } from './idle-time.js';
import { type PartitionCommit, PartitionCommits } from './partition-commit.js';
import { workOn } from './partition-work.js';
import { every, prepareTopics, REPLACED_MS, repartitioned, type WorkerPlan, workerGroup } from './plan.js';
import { Tasks } from './tasks.js';

const CHECK_MS = 250;
/** The idle partitions of one worker share an answer that is no older than this. */
const PEERS_MS = 200;

/** A member of the workers' group: it runs a shard for each partition that Kafka gives it. */
export async function work(plan: WorkerPlan, stop: AbortSignal): Promise<void> {
  const worker = new Worker(plan, await prepareTopics(plan), new Tasks(stop));
  await worker.run().finally(() => worker.close());
}

class Worker {
  readonly #plan: WorkerPlan;
  readonly #partitions: readonly number[];
  readonly #tasks: Tasks;
  readonly #commits: PartitionCommits;
  readonly #input: TopicReader;
  #peers: { found: Promise<Peer[]>; at: number } | undefined;

  constructor(plan: WorkerPlan, partitions: readonly number[], tasks: Tasks) {
    this.#plan = plan;
    this.#partitions = partitions;
    this.#tasks = tasks;
    this.#commits = new PartitionCommits(plan, { ...workerGroup(plan), partitions });
    this.#input = new TopicReader(plan.client);
  }

  async run(): Promise<void> {
    const [plan, tasks] = [this.#plan, this.#tasks];
    const { client, sessionTimeout, notice } = plan;
    // A worker with other settings is refused before it upsets the group.
    await this.#commits.read();
    let said: string | undefined;
    const member = new GroupMember(client, {
      ...workerGroup(plan),
      partitions: this.#partitions,
      sharing: 'spread',
      sessionTimeout,
      onAssigned: (gained, held) => {
        const now = held.length > 0 ? `working on partitions ${held.join(', ')}` : 'standing by with no partition';
        if (now !== said) notice(`${now} of ${client.address.topic}`);
        said = now;
        for (const claim of gained) tasks.add(this.#hold(claim));
      },
    });
    tasks.add(member.run(tasks.signal));
    tasks.add(every(CHECK_MS, tasks.signal, () => this.#check()));
    await tasks.finish();
  }

  close(): void {
    this.#commits.close();
    this.#input.close();
  }

  async #hold({ partition, signal }: Claim): Promise<void> {
    while (!signal.aborted && !this.#tasks.signal.aborted) {
      try {
        await workOn(this.#plan, partition, () => this.#readPeers(), new Tasks(this.#tasks.signal, signal));
      } catch (error) {
        if (!(error instanceof Superseded)) throw error;
        await sleep(REPLACED_MS, undefined, { signal: this.#tasks.signal });
      }
    }
  }

  #readPeers(): Promise<Peer[]> {
    if (this.#peers && performance.now() - this.#peers.at < PEERS_MS) return this.#peers.found;
    const found = this.#commits
      .read(this.#tasks.signal)
      .then((commits) => this.#partitions.map((partition) => asPeer(commits.get(partition))));
    this.#peers = { found, at: performance.now() };
    return found;
  }

  async #check(): Promise<void> {
    const [{ client, exitOnEnd }, { length }, { signal }] = [this.#plan, this.#partitions, this.#tasks];
    if ((await client.describe(client.address.topic, signal)).partitions > length)
      throw repartitioned(this.#plan, length);
    if (!exitOnEnd) return;
    // A worker whose own partitions have ended stays, in case another dies.
    const commits = await this.#commits.read(signal);
    if (this.#partitions.some((partition) => commits.get(partition)?.end === undefined)) return;
    const ends = await this.#input.offsets('end', signal);
    if (ends.every((offset, partition) => (commits.get(partition)?.end ?? -1) >= offset)) this.#tasks.stop();
  }
}

/** A partition whose worker has not said how it stands is not idle. */
function asPeer(commit: PartitionCommit | undefined): Peer {
  return commit?.reading ?? { reached: commit?.after ?? null, state: 'active', isMarked: false };
}

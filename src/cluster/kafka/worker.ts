import type { Commit } from '../../kafka/group-commits.js';
import { type Claim, GroupMember } from '../../kafka/group-member.js';
import { TopicReader } from '../../kafka/reader.js';
import { readPartitionCommits, toCommit } from './partition-commit.js';
import { PartitionWork } from './partition-work.js';
import { every, prepareTopics, repartitioned, type WorkerPlan, workerGroup } from './plan.js';
import { Tasks } from './tasks.js';

const COMMIT_MS = 500;

/** A member of the workers' group: it runs a shard for each partition that Kafka gives it. */
export class Worker {
  readonly #plan: WorkerPlan;
  readonly #work = new Map<Claim, PartitionWork>();

  constructor(plan: WorkerPlan) {
    this.#plan = plan;
  }

  async run(stop: AbortSignal): Promise<void> {
    const plan = this.#plan;
    const { client, sessionTimeout, notice, exitOnEnd } = plan;
    const partitions = await prepareTopics(plan);
    // A worker with other settings is refused before it upsets the group.
    await readPartitionCommits(plan, workerGroup(plan));
    const tasks = new Tasks(stop);
    let said: string | undefined;
    const member = new GroupMember(client, {
      ...workerGroup(plan),
      sharing: 'spread',
      sessionTimeout,
      onAssigned: (gained, held) => {
        if (held.some((one) => one >= partitions)) return tasks.add(Promise.reject(repartitioned(plan, partitions)));
        const now = held.length > 0 ? `working on partitions ${held.join(', ')}` : 'standing by with no partition';
        if (now !== said) notice(`${now} of ${client.address.topic}`);
        said = now;
        if (gained.length > 0) tasks.add(this.#takeOver(gained, tasks));
      },
    });
    tasks.add(member.run(tasks.signal));
    tasks.add(
      every(COMMIT_MS, tasks.signal, async () => {
        await member.commit(this.#commits());
        // A worker whose own partitions have ended stays, in case another dies.
        if (exitOnEnd && (await this.#haveAllEnded(partitions, tasks.signal))) tasks.stop();
      }),
    );
    await tasks.finish();
  }

  async #takeOver(claims: readonly Claim[], tasks: Tasks): Promise<void> {
    const commits = await readPartitionCommits(this.#plan, workerGroup(this.#plan), tasks.signal);
    const first = await this.#offsets('first', tasks.signal);
    for (const claim of claims) {
      const start = commits.get(claim.partition) ?? { offset: first[claim.partition], time: null, after: -Infinity };
      const work = new PartitionWork(this.#plan, claim.partition, start, [tasks.signal, claim.signal]);
      this.#work.set(claim, work);
      tasks.add(work.run().finally(() => this.#work.delete(claim)));
    }
  }

  #commits(): Commit[] {
    return [...this.#work]
      .filter(([claim]) => !claim.signal.aborted)
      .map(([{ partition }, { commit }]) => toCommit(partition, commit, this.#plan.settings));
  }

  async #haveAllEnded(partitions: number, stop: AbortSignal): Promise<boolean> {
    if ([...this.#work.values()].some(({ commit }) => commit.end === undefined)) return false;
    const commits = await readPartitionCommits(this.#plan, workerGroup(this.#plan), stop);
    const ends = (await this.#offsets('end', stop)).slice(0, partitions);
    return ends.every((offset, partition) => (commits.get(partition)?.end ?? -1) >= offset);
  }

  #offsets(edge: 'first' | 'end', stop: AbortSignal): Promise<number[]> {
    const reader = new TopicReader(this.#plan.client);
    return reader.offsets(edge, stop).finally(() => reader.close());
  }
}

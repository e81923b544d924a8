import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Claim, GroupMember } from '../../kafka/group-member.js';
import { TransactionInDoubt } from '../../kafka/group-transactions.js';
import type { JobView } from '../../pipeline/view/job-view.js';
import { noOutcomes, OUTCOMES, type OutcomeCounts } from '../../readings/outcomes.js';
import { Combiner } from '../combiner.js';
import type { ResultOutput } from './outputs.js';
import { PartialsSource } from './partials-source.js';
import { readPartitionCommits, toCommit } from './partition-commit.js';
import { type ClusterPlan, combinerGroup, every, prepareTopics } from './plan.js';
import { Tasks } from './tasks.js';

const COMMIT_MS = 200;
const RECOVERY_MS = 1500;
const LAST_COMMIT_TRIES = 10;

export interface CombiningPlan extends ClusterPlan {
  readonly output: ResultOutput;
  readonly emit: 'all' | 'changes';
  readonly isWatched: boolean;
  /** Shows the view while `work` runs. */
  readonly serve: (view: JobView | undefined, work: () => Promise<void>) => Promise<void>;
}

/** A member of the combiners' group. Kafka gives one member all partitions; the others stand by. */
export class Combining {
  /** The rows behind the results that this process made. */
  readonly counts: OutcomeCounts = noOutcomes();
  readonly #plan: CombiningPlan;
  readonly #member: GroupMember;
  readonly #events = new EventEmitter();
  #claims: readonly Claim[] = [];
  #isStandby = false;

  constructor(plan: CombiningPlan) {
    this.#plan = plan;
    this.#member = new GroupMember(plan.client, {
      ...combinerGroup(plan),
      sharing: 'together',
      sessionTimeout: plan.sessionTimeout,
      onAssigned: (gained, held) => {
        if (held.length === 0 && !this.#isStandby) plan.notice('standing by: another combiner is active');
        this.#isStandby = held.length === 0;
        if (gained.length === held.length) this.#claims = gained;
        this.#events.emit('assigned');
      },
    });
  }

  async run(stop: AbortSignal): Promise<void> {
    await prepareTopics(this.#plan);
    // A standby with other settings is refused now, and not when it is needed.
    await readPartitionCommits(this.#plan, combinerGroup(this.#plan));
    // The last commit needs the membership, so that ends last.
    const membership = new Tasks();
    const tasks = new Tasks(stop, membership.signal);
    membership.add(this.#member.run(membership.signal));
    tasks.add(this.#takeTurns(tasks.signal));
    membership.add(tasks.finish().then(membership.stop));
    try {
      await membership.finish();
    } catch (error) {
      await this.#plan.output.close(false);
      throw error;
    }
    await this.#plan.output.close(true);
  }

  async #takeTurns(stop: AbortSignal): Promise<void> {
    for (let hasEnded = false; !hasEnded && !stop.aborted; ) {
      if (this.#claims[0]?.signal.aborted !== false) await once(this.#events, 'assigned', { signal: stop });
      else hasEnded = await this.#turn(this.#claims, stop).catch((error) => this.#recover(error));
    }
  }

  /** The pause lets a combiner that has been replaced hear of it, so that it does not shut its successor out. */
  async #recover(error: unknown): Promise<boolean> {
    if (!(error instanceof TransactionInDoubt)) throw error;
    this.#plan.notice(`a transaction failed (${error.message}); going back to the last one that is stored`);
    await sleep(RECOVERY_MS);
    return false;
  }

  /** Combines from the group's commit on, while it holds the partitions. Says whether the input has ended. */
  async #turn(claims: readonly Claim[], stop: AbortSignal): Promise<boolean> {
    const { settings, output, emit, isWatched, notice, serve } = this.#plan;
    await output.open(
      this.#member,
      (after) =>
        sources.map(({ points }, partition) => toCommit(partition, { ...points.before(after), after }, settings)),
      stop,
    );
    const commits = await readPartitionCommits(this.#plan, combinerGroup(this.#plan), stop);
    const after = Math.max(...[...commits.values()].map((one) => one.after));
    const sources = claims.map((claim) => {
      const { offset = 0, time = null } = commits.get(claim.partition) ?? {};
      return new PartialsSource(this.#plan, claim.partition, { offset, time });
    });
    const sink = { write: output.write.bind(output), close: async (): Promise<void> => {} };
    const combiner = new Combiner({ settings, sources, sink, emit, isWatched, after });
    notice(after > -Infinity ? `combining, from the batch after ${new Date(after).toISOString()}` : 'combining');

    let hasEnded = false;
    await serve(combiner.view, async () => {
      const tasks = new Tasks(stop, claims[0].signal);
      const finish = (): void => {
        hasEnded = !tasks.signal.aborted;
        tasks.stop();
      };
      tasks.add(combiner.run(tasks.signal).then(finish));
      tasks.add(every(COMMIT_MS, tasks.signal, () => output.commit()));
      await tasks.finish();
    });
    for (let tries = 0; tries < LAST_COMMIT_TRIES && !claims[0].signal.aborted; tries++) {
      if (await output.commit()) break;
      await sleep(COMMIT_MS);
    }
    for (const outcome of OUTCOMES) this.counts[outcome] += combiner.counts[outcome];
    return hasEnded;
  }
}

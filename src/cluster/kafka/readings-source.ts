import { formatDuration } from '../../dstream/duration.js';
import type { Source, SourceOutput } from '../../dstream/source.js';
import type { Fetched } from '../../kafka/reader.js';
import { MAX_TIME_MS } from '../../readings/limits.js';
import type { RowCounters } from '../../readings/row-counters.js';
import type { Rows } from '../../readings/rows.js';
import type { Silence } from '../shard-message.js';
import { follow } from './follow.js';
import { IdleTimer, idleTime, type Peer } from './idle-time.js';
import type { PartitionCommit, Reading } from './partition-commit.js';
import { PartitionRows, type RowsListener } from './partition-rows.js';
import type { WorkerPlan } from './plan.js';

/** A fetch that takes longer has met an outage, which may have held the producers up too. */
const SLOW_FETCH_MS = 2000;

export interface ReadingsHost extends RowsListener {
  /** Is told before anything follows from it. It replaces an earlier one at the same offset. */
  decided(silence: Silence): void;
  /** How each partition stands, by the workers' commits. */
  peers(): Promise<readonly Peer[]>;
}

/**
 * One partition of readings, as a shard's source. The wall clock decides only when a silent partition moves on. Each
 * such decision is stored with its partials, and a successor repeats it at the same offset, so their windows agree.
 */
export class ReadingsSource implements Source<Rows> {
  readonly name: string;
  readonly resumable = true;
  /** Undefined while it replays what an earlier worker had read. */
  reading: Reading | undefined;
  readonly #plan: WorkerPlan;
  readonly #partition: number;
  readonly #start: PartitionCommit;
  readonly #counters: RowCounters;
  readonly #host: ReadingsHost;
  readonly #timer: IdleTimer;
  /** The last is the next to repeat. */
  readonly #toRepeat: Silence[];
  #last: Silence | undefined;
  #doubtingSince: number | undefined;
  #hasSaidIdle = false;

  constructor(
    plan: WorkerPlan,
    partition: number,
    start: PartitionCommit & { silences: readonly Silence[] },
    counters: RowCounters,
    host: ReadingsHost,
  ) {
    this.name = `${plan.client.address.topic}[${partition}]`;
    this.#plan = plan;
    this.#partition = partition;
    this.#start = start;
    this.#counters = counters;
    this.#host = host;
    this.#timer = new IdleTimer(plan.idleTimeout);
    this.#toRepeat = start.silences.toReversed();
  }

  async run(output: SourceOutput<Rows>): Promise<void> {
    const { client } = this.#plan;
    const to = { name: this.name, counters: this.#counters, listener: this.#host, output };
    const rows = new PartitionRows(this.#plan, this.#start, to);
    const place = { topic: client.address.topic, partition: this.#partition, offset: this.#start.offset };
    // It is learned before a fetch, so a reading that was written by then can't be overtaken.
    let othersTime = -Infinity;
    let asked = performance.now();
    for await (const fetched of follow(client, place, output.signal)) {
      const [wasSlow, heard] = [performance.now() - asked > SLOW_FETCH_MS, rows.heard];
      await this.#take(fetched, rows);
      if (output.signal.aborted) return;
      const { next, end, isBlocked } = fetched;
      const isReplaying = this.#toRepeat.length > 0 || next < (this.#start.reading?.next ?? 0);
      const isCaughtUp = next >= end && !isReplaying;
      this.#timer.fetched(isCaughtUp && !wasSlow && rows.heard === heard && client.connected);
      if (this.#hasDoubtedEnough(rows) && isCaughtUp) await this.#decide(rows, next, 0);
      if (this.#timer.mayFollow && !rows.isDoubting) await this.#followOthers(rows, next, othersTime);
      const isIdle = this.#timer.isIdle && !rows.isDoubting;
      const reached = Number.isFinite(rows.reached) ? rows.reached : null;
      const state = isIdle ? 'idle' : isBlocked ? 'blocked' : 'active';
      this.reading = isReplaying ? undefined : { next, reached, state, isMarked: rows.isMarked };
      asked = performance.now();
      othersTime = isIdle && this.reading ? await this.#othersTime(this.reading) : -Infinity;
    }
  }

  async #take({ messages, next }: Fetched, rows: PartitionRows): Promise<void> {
    let from = 0;
    for (let due = this.#toRepeat.at(-1); due && due.offset <= next; due = this.#toRepeat.at(-1)) {
      let to = from;
      while (to < messages.length && messages[to].offset < due.offset) to++;
      await rows.take(messages.slice(from, to));
      await rows.passSilence(due);
      this.#last = this.#toRepeat.pop();
      from = to;
    }
    await rows.take(from === 0 ? messages : messages.slice(from));
  }

  #hasDoubtedEnough({ isDoubting }: PartitionRows): boolean {
    this.#doubtingSince = isDoubting ? (this.#doubtingSince ?? performance.now()) : undefined;
    return performance.now() - (this.#doubtingSince ?? Infinity) >= this.#plan.idleTimeout;
  }

  async #othersTime(own: Reading): Promise<number> {
    const peers = (await this.#host.peers()).with(this.#partition, own);
    this.#timer.see(peers);
    return idleTime(peers, this.#plan.settings, { now: Date.now(), latestLikely: this.#latestLikely() });
  }

  async #followOthers(rows: PartitionRows, offset: number, time: number): Promise<void> {
    const { settings, idleTimeout, notice } = this.#plan;
    const batchOf = (at: number): number => Math.floor((at - (settings.lateness ?? 0)) / settings.interval);
    if (batchOf(time) <= batchOf(rows.time)) return;
    if (!this.#hasSaidIdle) {
      notice(`${this.name} has been silent for ${formatDuration(idleTimeout)}, so its batches close without it`);
    }
    this.#hasSaidIdle = true;
    await this.#decide(rows, offset, time);
  }

  #decide(rows: PartitionRows, offset: number, time: number): Promise<void> {
    const earlier = this.#last?.offset === offset ? this.#last : undefined;
    this.#last = { offset, time, latestLikely: earlier?.latestLikely ?? this.#latestLikely() };
    this.#doubtingSince = undefined;
    this.#host.decided(this.#last);
    return rows.passSilence(this.#last);
  }

  #latestLikely(): number {
    return Math.min(MAX_TIME_MS, Date.now() + this.#plan.maxLead);
  }
}

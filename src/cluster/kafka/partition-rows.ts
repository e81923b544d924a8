import type { SourceOutput } from '../../dstream/source.js';
import { MessageParser } from '../../formats/message-parser.js';
import { Parser } from '../../formats/parser.js';
import { decodeMessage, holdsRows, type LogMessage } from '../../kafka/messages.js';
import { ClockGuard, type GuardState, type Judged } from '../../readings/clock-guard.js';
import type { RowCounters, RowsRead } from '../../readings/row-counters.js';
import { latestOf, omitRows, type Rows } from '../../readings/rows.js';
import { SingleRows } from '../../receiver/kafka/single-rows.js';
import type { Silence } from '../shard-message.js';
import { closingTime } from './idle-time.js';
import type { PartitionCommit } from './partition-commit.js';
import type { WorkerPlan } from './plan.js';
import type { ReplayPoint } from './replay-points.js';

/** So many of the sender's messages are parsed at once. Each holds only one house's rows of one instant. */
const JOINED_MESSAGES = 256;

export interface ReadingsPoint extends ReplayPoint {
  readonly guard?: GuardState;
}

/** Who is told how far the reading has got. */
export interface RowsListener {
  /** Reading could begin anew here. */
  passed(point: ReadingsPoint): void;
  /** A recording has ended before `offset`, and its last batch ends at `time`. */
  ended(offset: number, time: number): void;
}

/** From one partition's messages and silences to a shard's rows and time. It depends on those alone, and on no clock. */
export class PartitionRows {
  /** The partition's time, and the part of it that is owed to its own rows and marks. */
  time: number;
  reached: number;
  isMarked: boolean;
  /** Counts the messages that had a reading or a mark. */
  heard = 0;
  readonly #plan: WorkerPlan;
  readonly #name: string;
  readonly #counters: RowCounters;
  readonly #listener: RowsListener;
  readonly #output: SourceOutput<Rows>;
  readonly #parser: Parser;
  readonly #others: MessageParser;
  readonly #singleRows: SingleRows;
  /** For other producers' rows. The sender has judged its own. */
  #guard: ClockGuard<{ rows: Rows }>;
  #latestLikely = Infinity;

  constructor(
    plan: WorkerPlan,
    start: PartitionCommit,
    to: { name: string; counters: RowCounters; listener: RowsListener; output: SourceOutput<Rows> },
  ) {
    this.#plan = plan;
    this.#name = to.name;
    this.#counters = to.counters;
    this.#listener = to.listener;
    this.#output = to.output;
    this.#parser = new Parser(to.counters.registry, undefined, { keepMarks: true });
    this.#others = new MessageParser(to.counters.registry, plan.format);
    this.#singleRows = new SingleRows(this.#others);
    this.#guard = new ClockGuard(start.guard, () => this.#latestLikely);
    this.time = start.time ?? -Infinity;
    this.reached = start.reading ? (start.reading.reached ?? -Infinity) : this.time;
    this.isMarked = start.reading?.isMarked ?? false;
    to.output.advance(this.time);
  }

  /** Whether it holds rows whose clock is in doubt. */
  get isDoubting(): boolean {
    return this.#guard.isHolding;
  }

  async take(messages: readonly LogMessage[]): Promise<void> {
    for (let at = 0; at < messages.length && !this.#output.signal.aborted; ) {
      at += await (messages[at].header === undefined ? this.#takeOthers(messages, at) : this.#takeSent(messages, at));
      this.#passed(messages[at - 1].offset + 1);
    }
  }

  async passSilence({ offset, time, latestLikely }: Silence): Promise<void> {
    this.#latestLikely = latestLikely;
    const judged = this.#guard.isHolding ? this.#guard.flush() : [];
    this.#latestLikely = Infinity;
    await this.#forward(judged);
    if (time > this.time) {
      // The next reading is held against the others' time, and is no jump from this partition's last.
      this.#guard = new ClockGuard({ ...this.#guard.state, time }, () => this.#latestLikely);
      this.time = time;
      this.#output.advance(time);
    }
    this.#passed(offset);
  }

  /** These two take the message at `from`, and those after it that can go with it, and say how many that were. */
  async #takeOthers(messages: readonly LogMessage[], from: number): Promise<number> {
    const run = this.#singleRows.read(messages, from);
    const { value, timestamp, offset } = messages[from];
    const isRun = run.keys.length > 0;
    const rows = isRun ? run : this.#account(this.#others.parseOrSkip(value ?? Buffer.alloc(0), timestamp), offset);
    this.isMarked = false;
    if (rows.keys.length > 0) this.heard++;
    await this.#forward(this.#guard.admit({ rows }));
    return isRun ? run.keys.length : 1;
  }

  async #takeSent(messages: readonly LogMessage[], from: number): Promise<number> {
    if (this.#guard.isHolding) await this.#forward(this.#guard.flush());
    this.heard++;
    this.isMarked = true;
    const lines: Buffer[] = [];
    for (let at = from; at < messages.length && lines.length < JOINED_MESSAGES; at++) {
      const message = messages[at];
      if (!holdsRows(message)) break;
      lines.push(message.value);
    }
    const joined = lines.length > 1 ? this.#parser.parse(Buffer.concat(lines)) : undefined;
    // A line that can't be read is named by its own message.
    if (!joined || joined.problems.length > 0) {
      const count = Math.max(1, lines.length);
      for (const message of messages.slice(from, from + count)) await this.#takeOne(message);
      return count;
    }
    await this.#push(this.#account(joined, messages[from].offset));
    return lines.length;
  }

  async #takeOne(message: LogMessage): Promise<void> {
    const content = decodeMessage(message);
    if ('lines' in content) {
      const rows = this.#account(this.#parser.parse(content.lines), message.offset);
      if (content.kind === 'rows') await this.#push(rows);
      else this.#counters.counts.future += rows.keys.length;
    } else if ('time' in content) {
      const { settings } = this.#plan;
      // At the end, every partition runs to the same last batch.
      const closing = closingTime(content.time, settings);
      this.reached = Math.max(this.reached, content.time);
      this.time = Math.max(this.time, content.kind === 'end' ? closing : content.time);
      this.#output.advance(this.time);
      if (content.kind !== 'end') return;
      this.isMarked = false;
      this.#listener.ended(message.offset + 1, closing - (settings.lateness ?? 0));
    }
  }

  #passed(offset: number): void {
    if (this.#guard.isHolding || this.#output.signal.aborted) return;
    this.#listener.passed({ offset, time: Number.isFinite(this.time) ? this.time : null, guard: this.#guard.state });
  }

  #account(parsed: RowsRead, offset: number): Rows {
    this.#counters.account(parsed, `${this.#name}, offset ${offset}`, 0);
    this.#counters.sayProblems();
    return parsed.rows;
  }

  async #forward(judged: readonly Judged<{ rows: Rows }>[]): Promise<void> {
    for (const { block, future } of judged) {
      this.#counters.counts.future += future.length;
      await this.#push(omitRows(block.rows, future));
    }
  }

  #push(rows: Rows): Promise<void> {
    const latest = latestOf(rows.times);
    this.reached = Math.max(this.reached, latest);
    this.time = Math.max(this.time, latest);
    return this.#output.push(rows);
  }
}

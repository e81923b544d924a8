import type { Source, SourceOutput } from '../../dstream/source.js';
import { MessageParser } from '../../formats/message-parser.js';
import { Parser } from '../../formats/parser.js';
import { decodeMessage } from '../../kafka/messages.js';
import type { LogMessage } from '../../kafka/reader.js';
import { ClockGuard, type GuardState, type Judged } from '../../readings/clock-guard.js';
import type { RowCounters, RowsRead } from '../../readings/row-counters.js';
import { omitRows, type Rows } from '../../readings/rows.js';
import { follow } from './follow.js';
import type { WorkerPlan } from './plan.js';
import type { ReplayPoint } from './replay-points.js';

export interface ReadingsPoint extends ReplayPoint {
  readonly guard?: GuardState;
}

/** Who is told how far the reading has got. */
export interface ReadingsListener {
  /** Reading could begin anew here. */
  passed(point: ReadingsPoint): void;
  /** A recording has ended before `offset`, and its last batch ends at `time`. */
  ended(offset: number, time: number): void;
}

/** One partition of readings, as a shard's source. What it gives depends on the log alone, and never on a wall clock. */
export class ReadingsSource implements Source<Rows> {
  readonly name: string;
  readonly resumable = true;
  readonly #plan: WorkerPlan;
  readonly #place: { partition: number; offset: number };
  readonly #counters: RowCounters;
  readonly #listener: ReadingsListener;
  readonly #parser: Parser;
  readonly #others: MessageParser;
  /** For other producers' rows. The sender has judged its own. */
  readonly #guard: ClockGuard<{ rows: Rows }>;
  #time: number;

  constructor(
    plan: WorkerPlan,
    partition: number,
    start: ReadingsPoint,
    counters: RowCounters,
    listener: ReadingsListener,
  ) {
    this.name = `${plan.client.address.topic}[${partition}]`;
    this.#plan = plan;
    this.#place = { partition, offset: start.offset };
    this.#counters = counters;
    this.#listener = listener;
    this.#parser = new Parser(counters.registry, undefined, { keepMarks: true });
    this.#others = new MessageParser(counters.registry, plan.format);
    this.#guard = new ClockGuard(start.guard);
    this.#time = start.time ?? -Infinity;
  }

  async run(output: SourceOutput<Rows>): Promise<void> {
    const { client } = this.#plan;
    output.advance(this.#time);
    for await (const { messages } of follow(client, { ...this.#place, topic: client.address.topic }, output.signal)) {
      for (const message of messages) {
        await this.#take(message, output);
        if (output.signal.aborted) return;
        if (this.#guard.isHolding) continue;
        const time = Number.isFinite(this.#time) ? this.#time : null;
        this.#listener.passed({ offset: message.offset + 1, time, guard: this.#guard.state });
      }
    }
  }

  async #take(message: LogMessage, output: SourceOutput<Rows>): Promise<void> {
    const content = decodeMessage(message);
    if (content.kind === 'other') {
      const rows = this.#account(this.#others.parseOrSkip(content.body, message.timestamp), message);
      return this.#forward(this.#guard.admit({ rows }), output);
    }
    if (this.#guard.isHolding) await this.#forward(this.#guard.flush(), output);
    if ('lines' in content) {
      const rows = this.#account(this.#parser.parse(content.lines), message);
      if (content.kind === 'rows') return this.#push(rows, output);
      this.#counters.counts.future += rows.keys.length;
      return;
    }
    const { interval, lateness = 0 } = this.#plan.settings;
    const lastBatch = (Math.floor(content.time / interval) + 1) * interval;
    // At the end, every partition runs to the same last batch.
    this.#time = Math.max(this.#time, content.kind === 'end' ? lastBatch + lateness : content.time);
    output.advance(this.#time);
    if (content.kind === 'end') this.#listener.ended(message.offset + 1, lastBatch);
  }

  #account(parsed: RowsRead, { offset }: LogMessage): Rows {
    this.#counters.account(parsed, `${this.name}, offset ${offset}`, 0);
    this.#counters.sayProblems();
    return parsed.rows;
  }

  async #forward(judged: readonly Judged<{ rows: Rows }>[], output: SourceOutput<Rows>): Promise<void> {
    for (const { block, future } of judged) {
      this.#counters.counts.future += future.length;
      await this.#push(omitRows(block.rows, future), output);
    }
  }

  #push(rows: Rows, output: SourceOutput<Rows>): Promise<void> {
    for (const time of rows.times) if (time > this.#time) this.#time = time;
    return output.push(rows);
  }
}

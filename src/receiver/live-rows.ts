import type { SourceContext } from '../pipeline/source.js';
import { ClockGuard, type GuardState, type Judged } from '../readings/clock-guard.js';
import { ALIVE, isHoldMark } from '../readings/marks.js';
import { columnsOf, NO_ROWS, omitRows, type Rows } from '../readings/rows.js';

/** Takes rows, with the guard's state and the source's own position after them. The promise is back-pressure. */
type Forward<Position> = (rows: Rows, guard: GuardState, position: Position | undefined) => Promise<void>;

interface Block<Position> {
  readonly rows: Rows;
  readonly position: Position | undefined;
}

const signsAt = (time: number, keys: Iterable<number>): Rows =>
  columnsOf([...keys].map((key) => ({ time, key, value: ALIVE })));

/** The way from a live source to the job: rows pass the clock guard, which silence makes decide. */
export class LiveRows<Position = never> {
  readonly #source: string;
  readonly #context: SourceContext;
  readonly #forward: Forward<Position>;
  readonly #guard: ClockGuard<Block<Position>>;
  /** The blocks that wait while the job's time is set back. */
  #paused: { blocks: Block<Position>[]; resumed: Promise<void> } | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** The plugs whose signs of life wait for the rows before them. */
  readonly #waitingSigns = new Set<number>();
  /** Those that have been given one at that time. More would say nothing, and keep the source from counting as idle. */
  #signed = { time: Number.NaN, keys: new Set<number>() };

  constructor(source: string, context: SourceContext, saved: GuardState | undefined, forward: Forward<Position>) {
    const { time, counters } = context;
    this.#source = source;
    this.#context = context;
    this.#forward = forward;
    this.#guard = new ClockGuard(saved, () => time.latestLikely());
    time.now();
    counters.holders.add(() => [
      ...this.#guard.heldRows,
      ...(this.#paused?.blocks ?? []).map(({ rows }) => rows),
      signsAt(0, this.#waitingSigns),
    ]);
  }

  /** The promise is back-pressure. */
  push(rows: Rows, position?: Position): Promise<void> {
    if (this.#context.clock === 'arrival') return this.#forward(rows, this.#guard.state, position);
    const setBack = this.#paused ? undefined : this.#context.time.beforeRows(rows);
    if (setBack) this.#paused = { blocks: [], resumed: setBack.then(() => this.#resume()) };
    this.#paused?.blocks.push({ rows, position });
    return this.#paused?.resumed ?? this.#admit({ rows, position });
  }

  /**
   * Signs of life with no time of their own get the latest that the guard believes. They go round it, since they
   * would vote against every real gap.
   */
  pushSigns(keys: readonly number[]): Promise<void> {
    const { clock, time } = this.#context;
    if (clock === 'arrival') return this.#forward(signsAt(time.now(), keys), this.#guard.state, undefined);
    for (const key of keys) this.#waitingSigns.add(key);
    const signs = this.#dueSigns();
    return signs.keys.length > 0 ? this.#forward(signs, this.#guard.state, undefined) : Promise.resolve();
  }

  /** Lets go of what is held. Call it when the source ends or stops. */
  flush(): void {
    this.#stopTimer();
    if (this.#guard.isHolding) void this.#release(this.#guard.flush());
  }

  async #resume(): Promise<void> {
    const blocks = this.#paused?.blocks ?? [];
    this.#paused = undefined;
    await Promise.all(blocks.map((block) => this.#admit(block)));
  }

  #admit(block: Block<Position>): Promise<void> {
    const judged = this.#guard.admit(block);
    if (judged.length > 0) this.#stopTimer();
    // Just before the source would count as idle, and the others would go on without these rows.
    if (this.#guard.isHolding) this.#timer ??= setTimeout(() => this.flush(), 0.9 * this.#context.idleTimeout);
    return this.#release(judged);
  }

  #release(judged: readonly Judged<Block<Position>>[]): Promise<void> {
    const { state } = this.#guard;
    for (const { block, future } of judged) {
      const counted = future.filter((at) => !isHoldMark(block.rows.values[at]));
      this.#context.counters.counts.future += counted.length;
      this.#context.time.noteFuture(this.#source, block.rows.times[counted[0]]);
      void this.#forward(omitRows(block.rows, future), state, block.position);
    }
    // Even with nothing to give, the source has been heard.
    return this.#forward(this.#dueSigns(), state, undefined);
  }

  #dueSigns(): Rows {
    if (this.#waitingSigns.size === 0 || this.#guard.isHolding || this.#paused) return NO_ROWS;
    const { time } = this.#guard.state;
    const keys = [...this.#waitingSigns];
    this.#waitingSigns.clear();
    if (time === null) return NO_ROWS;
    if (time !== this.#signed.time) this.#signed = { time, keys: new Set() };
    const fresh = keys.filter((key) => !this.#signed.keys.has(key));
    for (const key of fresh) this.#signed.keys.add(key);
    return signsAt(time, fresh);
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}

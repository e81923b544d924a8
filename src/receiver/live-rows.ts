import type { SourceContext } from '../pipeline/source.js';
import { ClockGuard, type GuardState, type Judged } from '../readings/clock-guard.js';
import { NO_ROWS, omitRows, type Rows } from '../readings/rows.js';

/** Takes rows, with the guard's state and the source's own position after them. The promise is back-pressure. */
type Forward<Position> = (rows: Rows, guard: GuardState, position: Position | undefined) => Promise<void>;

interface Block<Position> {
  readonly rows: Rows;
  readonly position: Position | undefined;
}

/** The way from a live source to the job: rows pass the clock guard, which silence makes decide. */
export class LiveRows<Position = never> {
  readonly #source: string;
  readonly #context: SourceContext;
  readonly #forward: Forward<Position>;
  readonly #guard: ClockGuard<Block<Position>>;
  /** The blocks that wait while the job's time is set back. */
  #paused: { blocks: Block<Position>[]; resumed: Promise<void> } | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(source: string, context: SourceContext, saved: GuardState | undefined, forward: Forward<Position>) {
    const { time, counters } = context;
    this.#source = source;
    this.#context = context;
    this.#forward = forward;
    this.#guard = new ClockGuard(saved, () => time.latestLikely());
    time.now();
    counters.holders.add(() => [...this.#guard.heldRows, ...(this.#paused?.blocks ?? []).map(({ rows }) => rows)]);
  }

  /** The promise is back-pressure. */
  push(rows: Rows, position?: Position): Promise<void> {
    if (this.#context.clock === 'arrival') return this.#forward(rows, this.#guard.state, position);
    const setBack = this.#paused ? undefined : this.#context.time.beforeRows(rows);
    if (setBack) this.#paused = { blocks: [], resumed: setBack.then(() => this.#resume()) };
    this.#paused?.blocks.push({ rows, position });
    return this.#paused?.resumed ?? this.#admit({ rows, position });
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
      this.#context.counters.counts.future += future.length;
      this.#context.time.noteFuture(this.#source, block.rows.times[future[0]]);
      void this.#forward(omitRows(block.rows, future), state, block.position);
    }
    // Even with nothing to give, the source has been heard.
    return this.#forward(NO_ROWS, state, undefined);
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}

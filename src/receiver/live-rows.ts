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
  readonly #context: SourceContext;
  readonly #forward: Forward<Position>;
  readonly #guard: ClockGuard<Block<Position>>;
  #timer: NodeJS.Timeout | undefined;

  constructor(context: SourceContext, saved: GuardState | undefined, forward: Forward<Position>) {
    this.#context = context;
    this.#forward = forward;
    this.#guard = new ClockGuard(saved);
  }

  /** The promise is back-pressure. */
  push(rows: Rows, position?: Position): Promise<void> {
    if (this.#context.clock === 'arrival') return this.#forward(rows, this.#guard.state, position);
    const judged = this.#guard.admit({ rows, position });
    if (judged.length > 0) this.#stopTimer();
    // Just before the source would count as idle, and the others would go on without these rows.
    if (this.#guard.isHolding) this.#timer ??= setTimeout(() => this.flush(), 0.9 * this.#context.idleTimeout);
    return this.#release(judged);
  }

  /** Lets go of what is held. Call it when the source ends or stops. */
  flush(): void {
    this.#stopTimer();
    if (this.#guard.isHolding) void this.#release(this.#guard.flush(Date.now()));
  }

  #release(judged: readonly Judged<Block<Position>>[]): Promise<void> {
    const { state } = this.#guard;
    for (const { block, future } of judged) {
      this.#context.counters.counts.future += future.length;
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

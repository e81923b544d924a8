import type { SourceOutput } from '../dstream/source.js';
import type { SourceContext } from '../pipeline/source.js';
import { ClockGuard, type GuardState, type Judged } from '../readings/clock-guard.js';
import { NO_ROWS, omitRows, type Rows } from '../readings/rows.js';

type GuardedOutput = Pick<SourceOutput<Rows, GuardState>, 'position' | 'push'>;

/** The way from a live source to the job: rows pass the clock guard, which silence makes decide. */
export class LiveRows {
  readonly #context: SourceContext;
  readonly #output: GuardedOutput;
  readonly #guard: ClockGuard<{ rows: Rows }>;
  #timer: NodeJS.Timeout | undefined;

  constructor(context: SourceContext, output: GuardedOutput) {
    this.#context = context;
    this.#output = output;
    this.#guard = new ClockGuard(output.position);
  }

  /** The promise is back-pressure. */
  push(rows: Rows): Promise<void> {
    if (this.#context.clock === 'arrival') return this.#output.push(rows);
    const judged = this.#guard.admit({ rows });
    if (judged.length > 0) this.#stopTimer();
    // Just before the source would count as idle, and the others would go on without these rows.
    if (this.#guard.isHolding) this.#timer ??= setTimeout(() => this.flush(), 0.9 * this.#context.idleTimeout);
    return this.#forward(judged);
  }

  /** Lets go of what is held. Call it when the source ends or stops. */
  flush(): void {
    this.#stopTimer();
    if (this.#guard.isHolding) void this.#forward(this.#guard.flush(Date.now()));
  }

  #forward(judged: readonly Judged<{ rows: Rows }>[]): Promise<void> {
    for (const { block, future } of judged) {
      this.#context.counters.counts.future += future.length;
      void this.#output.push(omitRows(block.rows, future));
    }
    // Even with nothing to give, the source has been heard.
    return this.#output.push(NO_ROWS, this.#guard.state);
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}

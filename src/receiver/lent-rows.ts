import { latestOf, type Rows } from '../readings/rows.js';
import { giveBack, isPooled } from '../recordings/parallel/row-pool.js';

/** Gives pooled rows back once their batches have run. Only the event clock can tell when that is. */
export class LentRows {
  readonly #doneUntil: () => number;
  #lent: { rows: Rows; latest: number }[] = [];

  constructor(doneUntil: () => number) {
    this.#doneUntil = doneUntil;
  }

  /** Takes rows that the job has been given, and that the source no longer reads. */
  add(rows: Rows): void {
    if (!isPooled(rows)) return;
    const now = this.#doneUntil();
    for (const lent of this.#lent) if (lent.latest < now) giveBack(lent.rows);
    this.#lent = [...this.#lent.filter(({ latest }) => latest >= now), { rows, latest: latestOf(rows.times) }];
  }
}

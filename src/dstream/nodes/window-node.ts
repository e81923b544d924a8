import { type Duration, parseMultiple } from '../duration.js';
import { StatefulNode, type StreamNode } from './node.js';

export interface WindowOptions {
  /** How far back each result looks. A multiple of the stream's slide. */
  readonly window: Duration;
  /** How often a result is given. A multiple of the stream's slide, which is also the default. */
  readonly slide?: Duration;
}

export interface ReduceWindowOptions<T> extends WindowOptions {
  /** Takes `leaving` back out of `total`. With it, a slide costs only what enters and leaves the window. */
  inverse?(total: T, leaving: T): T;
}

/** What a window keeps up to date as batches enter and leave. They leave in the order in which they entered. */
export interface WindowAggregate<In, Out> {
  add?(batch: readonly In[]): void;
  remove?(batch: readonly In[]): void;
  /** The window's result. `batches` lists what it holds, oldest first. */
  read(batches: () => (readonly In[])[]): readonly Out[];
  /**
   * For an aggregate that depends on batches that have left, as sums of floats and the order of keys do. Without
   * this, a restart adds the window's batches again.
   */
  readonly snapshot?: { save(): unknown; restore(saved: unknown): void };
}

/**
 * A sliding window whose work follows what enters and leaves it, not its size.
 *
 *     previous window   [ a  b  c  d )
 *     this window          [ b  c  d  e )      remove(a), add(e)
 *
 * It holds its parent's elements by reference, so windows over one stream share one copy.
 */
export class WindowNode<In, Out> extends StatefulNode<In, Out> {
  readonly length: number;
  readonly #aggregate: WindowAggregate<In, Out>;
  readonly #times: number[] = [];
  readonly #batches: (readonly In[])[] = [];
  /** The index of the oldest batch still in the window. */
  #oldest = 0;
  readonly #held = (): (readonly In[])[] => this.#batches.slice(this.#oldest);

  constructor(operator: string, parent: StreamNode<In>, options: WindowOptions, aggregate: WindowAggregate<In, Out>) {
    const step = parent.reach > 0 ? "stream's slide" : 'batch interval';
    const length = parseMultiple(options.window, 'window', parent.slide, step);
    const slide = parseMultiple(options.slide ?? parent.slide, 'slide', parent.slide, step);
    super(operator, parent, slide, length + slide);
    this.length = length;
    this.#aggregate = aggregate;
  }

  /** When its oldest batch leaves. */
  get nextDeparture(): number {
    return this.#oldest < this.#times.length ? this.#times[this.#oldest] + this.length : Infinity;
  }

  /** As of `time`, the batches that ended by this have left. */
  keptAfter(time: number): number {
    return time - this.length;
  }

  /** The end of the batch that has `count` later ones in the window. */
  protected timeBefore(count: number): number {
    return this.#times[this.#times.length - 1 - count] ?? -Infinity;
  }

  absorb(batch: readonly In[], time: number): void {
    const keptAfter = this.keptAfter(time);
    while (this.#oldest < this.#times.length && this.#times[this.#oldest] <= keptAfter) {
      this.#aggregate.remove?.(this.#batches[this.#oldest]);
      this.#batches[this.#oldest++] = NOTHING;
    }
    if (this.#oldest * 2 > this.#times.length) {
      this.#times.splice(0, this.#oldest);
      this.#batches.splice(0, this.#oldest);
      this.#oldest = 0;
    }
    if (batch.length === 0) return;
    this.#times.push(time);
    this.#batches.push(batch);
    this.#aggregate.add?.(batch);
  }

  /** Takes back a logged batch after a restart. */
  refill(batch: readonly In[], time: number): void {
    this.#times.push(time);
    this.#batches.push(batch);
    if (!this.hasSnapshot) this.blamed(time, () => this.#aggregate.add?.(batch));
  }

  get hasSnapshot(): boolean {
    return this.#aggregate.snapshot !== undefined;
  }

  snapshot(): unknown {
    return { length: this.length, aggregate: this.#aggregate.snapshot?.save() };
  }

  restore(snapshot: unknown): void {
    const { length, aggregate } = snapshot as { length: number; aggregate: unknown };
    if (length === this.length) this.#aggregate.snapshot?.restore(aggregate);
    else this.rebuild();
  }

  /** Adds up the refilled batches, when no snapshot fits. */
  rebuild(): void {
    for (const batch of this.#batches) this.#aggregate.add?.(batch);
  }

  protected compute(): readonly Out[] {
    return this.#aggregate.read(this.#held);
  }
}

const NOTHING: readonly never[] = [];

import type { Checkpointed } from '../dstream/recovery/store.js';
import type { AlertEvent, AlertKind } from './alert.js';

const KEPT_CLOSED = 1000;

interface Saved {
  readonly open: Map<string, AlertEvent>;
  readonly closed: { opening: AlertEvent; closing: AlertEvent }[];
  readonly opened: Partial<Record<AlertKind, number>>;
}

/** The alerts that are open, the latest that have closed, and how many there have been. */
export class AlertIndex implements Checkpointed<Saved> {
  #state: Saved = { open: new Map(), closed: [], opened: {} };
  #isChanged = true;

  /** Newest first. */
  get open(): AlertEvent[] {
    return [...this.#state.open.values()].reverse();
  }

  /** The last to close comes first. */
  get closed(): Saved['closed'] {
    return this.#state.closed.toReversed();
  }

  openedOf(kind: AlertKind): number {
    return this.#state.opened[kind] ?? 0;
  }

  take(event: AlertEvent): void {
    const { open, closed, opened } = this.#state;
    this.#isChanged = true;
    if (event.state === 'opened') {
      open.set(event.id, event);
      opened[event.kind] = this.openedOf(event.kind) + 1;
      return;
    }
    if (closed.push({ opening: open.get(event.id) ?? event, closing: event }) > KEPT_CLOSED) closed.shift();
    open.delete(event.id);
  }

  save(): Saved | undefined {
    const saved = this.#isChanged ? this.#state : undefined;
    this.#isChanged = false;
    return saved;
  }

  restore(saved: Saved): void {
    this.#state = saved;
  }
}

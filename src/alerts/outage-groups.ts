import type { AlertEvent } from './alert.js';
import type { Notification } from './sentences.js';

/** Once half of an outage's plugs are back, the others are waited for this long. One may never return. */
const STRAGGLERS_MS = 30 * 60_000;

/** By its key, each outage that has been told, with its events since then. */
export type ToldOutages = Map<string, AlertEvent[]>;

const closingsOf = (events: readonly AlertEvent[]): AlertEvent[] => events.filter(({ state }) => state === 'closed');

/** The end leads with a closing. Plugs that joined after the opening was told have their openings behind those. */
function endOf(held: readonly AlertEvent[]): Notification[] {
  const closings = closingsOf(held);
  return closings.length > 0 ? [[...closings, ...held.filter(({ state }) => state === 'opened')]] : [];
}

/** Makes one notification of an outage's opening and one of its end, and one of every other event. */
export class OutageGroups {
  told: ToldOutages = new Map();
  /** When to look at the outages again, if no event comes. */
  #due = -Infinity;

  /** `open` gives the alerts that are open after these events. */
  take(events: readonly AlertEvent[], time: number, open: () => readonly AlertEvent[]): Notification[] {
    const notifications: AlertEvent[][] = [];
    const openings = new Map<string, AlertEvent[]>();
    for (const event of events) {
      const { outage, state } = event;
      if (outage === undefined) {
        notifications.push([event]);
        continue;
      }
      if (!this.told.has(outage)) {
        this.told.set(outage, []);
        if (state === 'opened') openings.set(outage, notifications[notifications.push([]) - 1]);
      }
      ((state === 'opened' && openings.get(outage)) || this.told.get(outage))?.push(event);
    }
    const isDue = this.told.size > 0 && (events.length > 0 || time >= this.#due);
    return isDue ? [...notifications, ...this.#ends(time, open())] : notifications;
  }

  /** What is held back, for a run that ends with no checkpoint to keep it. */
  takeRest(): Notification[] {
    const rest = [...this.told.values()].flatMap(endOf);
    this.told.clear();
    return rest;
  }

  #ends(time: number, open: readonly AlertEvent[]): Notification[] {
    const silent = new Map<string | undefined, number>();
    for (const { outage } of open) silent.set(outage, (silent.get(outage) ?? 0) + 1);
    const ends: Notification[] = [];
    this.#due = Infinity;
    for (const [outage, held] of this.told) {
      const [back, left] = [closingsOf(held), silent.get(outage) ?? 0];
      if (back.length < left) continue;
      const due = left === 0 ? time : back[back.length - 1].time + STRAGGLERS_MS;
      if (due > time) {
        this.#due = Math.min(this.#due, due);
        continue;
      }
      ends.push(...endOf(held));
      if (left === 0) this.told.delete(outage);
      else this.told.set(outage, []);
    }
    return ends;
  }
}

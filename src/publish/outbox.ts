export interface Message {
  readonly topic: string;
  readonly payload: string;
  readonly retain: boolean;
}

/** The payload of each retained topic. Undefined leaves what the broker has. */
export type Retained = ReadonlyMap<string, string | undefined>;

/** What the broker has yet to be told. Alerts queue up, while only a retained topic's latest payload counts. */
export class Outbox {
  /** Payloads, oldest first. */
  alerts: string[] = [];
  readonly #alertsTopic: string;
  #wanted: Retained = new Map();
  /** In the order in which they are sent. One that is not wanted is cleared. */
  readonly #due = new Set<string>();
  /** Those that the broker may hold, from this run or an earlier one. */
  readonly #atBroker = new Set<string>();
  #isAll = false;

  constructor(alertsTopic: string) {
    this.#alertsTopic = alertsTopic;
  }

  get size(): number {
    return this.alerts.length + this.#due.size;
  }

  /** With `isAll`, what earlier runs have left is cleared too. */
  want(wanted: Retained, isAll: boolean): void {
    for (const topic of isAll ? [...this.#wanted.keys(), ...this.#atBroker] : this.#wanted.keys()) {
      if (wanted.has(topic)) continue;
      if (this.#atBroker.has(topic)) this.#due.add(topic);
      else this.#due.delete(topic);
    }
    for (const [topic, payload] of wanted) {
      if (payload === undefined) this.#due.delete(topic);
      else if (payload !== this.#wanted.get(topic)) this.#due.add(topic);
    }
    [this.#wanted, this.#isAll] = [wanted, isAll];
  }

  found(topic: string): void {
    this.#atBroker.add(topic);
    if (this.#isAll && !this.#wanted.has(topic)) this.#due.add(topic);
  }

  repeatAll(): void {
    for (const [topic, payload] of this.#wanted) if (payload !== undefined) this.#due.add(topic);
  }

  /** Each stays here until it is `done`, so a lost connection loses none. */
  next(most: number): Message[] {
    const messages = this.alerts
      .slice(0, most)
      .map((payload) => ({ topic: this.#alertsTopic, payload, retain: false }));
    for (const topic of this.#due) {
      if (messages.length === most) break;
      this.#atBroker.add(topic);
      messages.push({ topic, payload: this.#wanted.get(topic) ?? '', retain: true });
    }
    return messages;
  }

  done({ topic, payload, retain }: Message): void {
    if (!retain) this.alerts.splice(this.alerts.indexOf(payload), 1);
    else if (payload === (this.#wanted.get(topic) ?? '')) {
      this.#due.delete(topic);
      if (payload === '') this.#atBroker.delete(topic);
    } else this.#due.add(topic);
  }
}

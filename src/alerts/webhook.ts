import { setTimeout as sleep } from 'node:timers/promises';
import { CheckpointError } from '../dstream/errors.js';
import type { Checkpointed } from '../dstream/recovery/store.js';
import { splitLogin } from '../formats/url-login.js';
import type { JobParts } from '../pipeline/extension.js';
import type { AlertEvent } from './alert.js';
import { Allowance } from './allowance.js';
import { OutageGroups, type ToldOutages } from './outage-groups.js';
import type { Notification } from './sentences.js';
import type { WebhookFormat } from './settings.js';
import { WEBHOOK_FORMS, type WebhookForm } from './webhook-forms.js';

const MOST_WAITING = 10_000;
const REQUEST_MS = 10_000;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 60_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
/** At the end of a run, how long a webhook that takes nothing is waited for. */
const CLOSING_MS = 5000;
/** For people. It stays under the 250 messages a day that ntfy.sh takes. */
const [BURST, EVERY_MINUTES] = [20, 7];

/** Format 1 is a list of events. */
type Saved = AlertEvent[] | { readonly version: 2; readonly waiting: Notification[]; readonly outages: ToldOutages };

interface Answer {
  /** Or why there was none. */
  readonly status: number | string;
  readonly retryAfterMs?: number;
}

type Job = Pick<JobParts, 'context' | 'hasCheckpoint'>;

const eventsIn = (notifications: readonly Notification[]): number =>
  notifications.reduce((count, events) => count + events.length, 0);

/** The header has seconds or a date. */
function retryAfter(header: string | null): number {
  const wait = /^\d+$/.test(header ?? '') ? 1000 * Number(header) : Date.parse(header ?? '') - Date.now();
  return Math.min(wait || 0, LONGEST_RETRY_AFTER_MS);
}

/** Posts notifications in order, each at least once. A slow or failing server never holds the job back. */
export class Webhook implements Checkpointed<Saved> {
  /** Of events, but `retried` is of posts. */
  readonly counts = { delivered: 0, retried: 0, dropped: 0 };
  readonly #url: URL;
  readonly #form: WebhookForm;
  readonly #notice: (message: string) => void;
  readonly #outages = new OutageGroups();
  readonly #allowance = new Allowance(BURST, EVERY_MINUTES * 60_000);
  readonly #closing = new AbortController();
  readonly #stop = new AbortController();
  #job: Job | undefined;
  #open: () => readonly AlertEvent[] = () => [];
  #waiting: Notification[] = [];
  #sending: Promise<void> | undefined;
  #lastPost = -Infinity;
  #lastProblem: string | undefined;
  #hasSaidFlood = false;

  constructor(url: URL, format: WebhookFormat, notice: (message: string) => void) {
    this.#url = url;
    this.#form = WEBHOOK_FORMS[format];
    this.#notice = notice;
  }

  /** In events. */
  get waiting(): number {
    return eventsIn(this.#waiting);
  }

  /** `open` gives the alerts that are open. */
  attach(job: Job, open: () => readonly AlertEvent[]): void {
    job.context.addCheckpointed('webhook', this);
    [this.#job, this.#open] = [job, open];
  }

  /** Takes the events of the batch that ends at `time`. Also goes on with what a checkpoint held. */
  send(events: readonly AlertEvent[], time: number): void {
    const news = this.#form.isForPeople ? events.filter((one) => !one.isMomentary || one.state === 'opened') : events;
    this.#queue(this.#outages.take(news, time, this.#open));
  }

  save(): Saved {
    return { version: 2, waiting: this.#waiting, outages: this.#outages.told };
  }

  restore(saved: Saved): void {
    if (Array.isArray(saved)) this.#waiting = saved.map((event) => [event]);
    else if (saved.version === 2) [this.#waiting, this.#outages.told] = [saved.waiting, saved.outages];
    else throw new CheckpointError('holds the notifications of a newer plugwatch', 'use that version');
  }

  /** Goes on for as long as notifications get through. */
  async close(complete: boolean): Promise<void> {
    if (complete) this.#queue(this.#job?.hasCheckpoint ? [] : this.#outages.takeRest());
    else this.#stop.abort();
    this.#closing.abort();
    for (let before = Infinity; complete && this.#sending && this.#waiting.length < before; ) {
      before = this.#waiting.length;
      await Promise.race([this.#sending, sleep(CLOSING_MS, undefined, { ref: false })]);
    }
    this.#stop.abort();
    if (this.waiting > 0)
      this.#notice(`WARNING: the webhook has not taken ${this.waiting} alert events; only a checkpoint keeps them`);
  }

  #queue(notifications: readonly Notification[]): void {
    for (const notification of notifications) {
      if (this.#waiting.length < MOST_WAITING) this.#waiting.push(notification);
      else this.#drop([notification], `${MOST_WAITING} alerts are waiting, so new ones are dropped`);
    }
    if (this.#waiting.length === 0) return;
    this.#sending ??= this.#drain().finally(() => {
      this.#sending = undefined;
    });
  }

  async #drain(): Promise<void> {
    const { signal } = this.#stop;
    for (let delay = FIRST_DELAY_MS; this.#waiting.length > 0 && !signal.aborted; ) {
      const next = this.#form.isForPeople ? await this.#nextForPeople() : this.#waiting.slice(0, 1);
      if (signal.aborted) return;
      const { status, retryAfterMs = 0 } = await this.#post(next);
      if (signal.aborted) return;
      if (typeof status === 'string' || status >= 500 || status === 408 || status === 429) {
        this.counts.retried++;
        this.#say(`${status}; trying again`);
        await sleep(Math.max(delay, retryAfterMs), undefined, { signal }).catch(() => {});
        delay = Math.min(2 * delay, LONGEST_DELAY_MS);
        continue;
      }
      const mend = status === 401 || status === 403 ? 'its URL and the login in it' : 'its URL and --webhook-format';
      if (status < 300)
        [this.counts.delivered, this.#lastProblem] = [this.counts.delivered + eventsIn(next), undefined];
      else this.#drop(next, `${status}, so an alert was dropped; check ${mend}`);
      this.#waiting.splice(0, next.length);
      this.#allowance.spend();
      // Or a crash would send it again.
      this.#job?.context.controls.commitSoon();
      delay = FIRST_DELAY_MS;
    }
  }

  /** Waits for its turn. The last post that the allowance has left sums up all that waits. */
  async #nextForPeople(): Promise<Notification[]> {
    const wait = this.#allowance.waitFor(1);
    if (wait > 0) await sleep(wait, undefined, { signal: this.#closing.signal }).catch(() => {});
    const pause = this.#lastPost + (this.#form.pauseMs ?? 0) - performance.now();
    if (pause > 0) await sleep(pause);
    if (this.#allowance.waitFor(2) === 0) return this.#waiting.slice(0, 1);
    if (!this.#hasSaidFlood)
      this.#say(`${BURST} alerts in a short time; more are summed up every ${EVERY_MINUTES} min`);
    this.#hasSaidFlood = true;
    return [...this.#waiting];
  }

  async #post(notifications: readonly Notification[]): Promise<Answer> {
    const { address, headers: login } = splitLogin(this.#url);
    const [[{ id, state }]] = notifications;
    const { body, headers: own } = this.#form.post(notifications);
    const headers = { ...login, ...own, 'idempotency-key': `${id}-${state}` };
    try {
      const signal = AbortSignal.timeout(REQUEST_MS);
      const response = await fetch(address, { method: 'POST', headers, body, redirect: 'manual', signal });
      await response.body?.cancel();
      return { status: response.status, retryAfterMs: retryAfter(response.headers.get('retry-after')) };
    } catch (error) {
      const { name, cause } = error as Error;
      return { status: (cause as NodeJS.ErrnoException | undefined)?.code ?? name };
    } finally {
      this.#lastPost = performance.now();
    }
  }

  #drop(notifications: readonly Notification[], problem: string): void {
    this.counts.dropped += eventsIn(notifications);
    this.#say(problem);
  }

  /** The path and the query of a webhook's URL are often its secret. */
  #say(problem: string): void {
    if (problem !== this.#lastProblem) this.#notice(`webhook at ${this.#url.host}: ${problem}`);
    this.#lastProblem = problem;
  }
}

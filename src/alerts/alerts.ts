import type { Extension, JobParts } from '../pipeline/extension.js';
import type { PlugName } from '../readings/plug-registry.js';
import type { Sink } from '../sinks/sink.js';
import type { AlertEvent } from './alert.js';
import { AlertIndex } from './alert-index.js';
import type { Habits } from './detect/describe.js';
import { type DetectOptions, type Detector, detectAlerts } from './detect/detect-alerts.js';
import type { Webhook } from './webhook.js';

export interface AlertOptions extends DetectOptions {
  readonly sink?: Sink<AlertEvent>;
  readonly webhook?: Webhook;
  /** Takes each batch's events, as the archive does. */
  readonly listener?: (events: readonly AlertEvent[]) => unknown;
}

/** Alerts on single plugs, from their detection to everyone who wants them. */
export class Alerts implements Extension {
  readonly skipsEmptyBatches = true;
  readonly index: AlertIndex = new AlertIndex();
  readonly webhook: Webhook | undefined;
  readonly #options: AlertOptions;
  #detector: Detector | undefined;

  constructor(options: AlertOptions) {
    this.#options = options;
    this.webhook = options.webhook;
  }

  attach(job: JobParts): void {
    const { sink, webhook, listener } = this.#options;
    job.context.addCheckpointed('alert-board', this.index);
    webhook?.attach(job, () => this.index.open);
    if (sink) job.addSink(sink);
    const announce = async (events: readonly AlertEvent[], time: number): Promise<void> => {
      for (const event of events) this.index.take(event);
      // An alert that has been sent should be neither sent again nor cut from its file by a crash.
      job.context.controls.commitSoon();
      webhook?.send(events, time);
      await listener?.(events);
      await sink?.write(events);
    };
    this.#detector = detectAlerts(job, this.#options, () => this.index.open);
    this.#detector.events.foreachBatch((events, time) => {
      if (events.length > 0) return announce(events, time);
      webhook?.send(events, time);
      return listener?.(events);
    });
  }

  /** Undefined for a plug that the job does not know. */
  habitsOf(name: PlugName): Habits | undefined {
    return this.#detector?.habitsOf(name);
  }

  async close(complete: boolean): Promise<void> {
    await this.webhook?.close(complete);
  }
}

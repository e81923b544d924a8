import { DStream } from '../dstream/dstream.js';
import { formatDuration } from '../dstream/duration.js';
import { CheckpointError } from '../dstream/errors.js';
import { RDD } from '../dstream/rdd.js';
import type { Extension, JobParts } from '../pipeline/extension.js';
import type { Sink } from '../sinks/sink.js';
import { Forecaster } from './forecaster.js';
import { type ForecastRow, forecastRows } from './formats.js';
import { HistoryWindow } from './history.js';
import { NameOrder } from './name-order.js';
import { meanErrors, type Outlook, outlookOf } from './outlook.js';

const STATE_VERSION = 1;

export interface ForecastOptions {
  /** Rising lengths in milliseconds. Each is a multiple of 30 s that divides a day. */
  readonly slices: readonly number[];
  readonly days: number;
  readonly sink?: Sink<ForecastRow>;
  /** Takes each round's rows. A promise is back-pressure. */
  readonly listener?: (rows: readonly ForecastRow[]) => unknown;
}

/** Load forecasts for every plug and house. */
export class Forecasts implements Extension {
  readonly #options: ForecastOptions;
  #forecasters: Forecaster[] = [];
  #attached: { job: JobParts; order: NameOrder } | undefined;

  constructor(options: ForecastOptions) {
    this.#options = options;
  }

  attach(job: JobParts): void {
    const { slices, days, sink, listener } = this.#options;
    const { readings, context } = job;
    const order = new NameOrder(job.registry);
    this.#attached = { job, order };
    this.#forecasters = slices.map((length) => new Forecaster(length, days, order));
    this.#addToCheckpoint(job);
    if (sink) job.addSink(sink);
    const [first, ...others] = this.#forecasters.map((forecaster) => {
      const finished = readings
        .transform((rdd, end) =>
          RDD.of(
            forecaster.take(
              rdd.collect().map(({ counted }) => counted),
              end - context.batchInterval,
              end,
            ),
          ),
        )
        .checkpointAs(`forecast-${forecaster.length}`);
      return new DStream(finished.graph, new HistoryWindow(finished.node, forecaster.history, forecaster.length, days));
    });
    // Windows move on before any output runs, so the forecasters have taken the batch.
    first.union(...others).foreachRDD(async () => {
      const rounds = this.#forecasters.flatMap(({ made }) => made).sort((a, b) => a.time - b.time);
      for (const round of sink || listener ? rounds : []) {
        const rows = forecastRows(round, order);
        await sink?.write(rows);
        await listener?.(rows);
      }
    });
  }

  /** One for each slice length. `house` is its index in the registry. */
  outlooks(house: number): Outlook[] {
    const order = this.#attached?.order;
    return order ? this.#forecasters.map((forecaster) => outlookOf(forecaster, house, order)) : [];
  }

  async close(complete: boolean): Promise<void> {
    if (!complete) return;
    for (const { length, state } of this.#forecasters) {
      if (state.errors.houses.count === 0) continue;
      const parts = (['houses', 'plugs'] as const).map((kind) => {
        const { count, forecast, same_as_now } = meanErrors(state.errors[kind]);
        if (count === 0) return `${kind} not scored`;
        return `${kind} ${forecast?.toFixed(3)} W (same as now ${same_as_now?.toFixed(3)} W, ${count} scored)`;
      });
      this.#attached?.job.notice(`mean error of ${formatDuration(length)} forecasts: ${parts.join('; ')}`);
    }
  }

  #addToCheckpoint({ context }: JobParts): void {
    const { slices, days } = this.#options;
    const asFlags = (made: Pick<ForecastOptions, 'slices' | 'days'>): string =>
      `--slice ${made.slices.map(formatDuration).join()} --forecast-days ${made.days}`;
    context.addCheckpointed('forecast', {
      save: () => ({ version: STATE_VERSION, slices, days, states: this.#forecasters.map(({ state }) => state) }),
      restore: (saved) => {
        if (saved.version !== STATE_VERSION) {
          throw new CheckpointError('holds the forecasts of a newer plugwatch', 'use that version');
        }
        const [then, now] = [saved, this.#options].map(asFlags);
        if (then !== now)
          throw new CheckpointError(
            `was made with ${then}, not ${now}`,
            `run with ${then}, or forget the forecasts with plugwatch checkpoint FOLDER --drop forecast`,
          );
        for (const [i, forecaster] of this.#forecasters.entries()) forecaster.state = saved.states[i];
      },
    });
  }
}

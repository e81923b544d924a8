import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { ALERT_KINDS } from '../alerts/alert.js';
import type { Alerts } from '../alerts/alerts.js';
import type { HouseTotal } from '../energy/meter.js';
import type { JobEnergy } from '../energy/questions.js';
import { CLOCK_WARNINGS, formatDuration, type JobView, OUTCOMES } from '../pipeline/view/job-view.js';
import { compareNames } from '../readings/plug-registry.js';
import { status as statusSchema } from './api.js';
import type { LiveFeed } from './live.js';
import { presentStatus } from './presenters.js';

const PREFIX = 'plugwatch_';
/** The most houses that get a label, for each model and window. The first in row order are kept. */
const MOST_HOUSE_LABELS = 1000;
const BUCKETS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
/** Gauges among the defaults whose names end as only a counter's may. */
const MISNAMED = ['nodejs_active_handles_total', 'nodejs_active_requests_total', 'nodejs_active_resources_total'];
const SOURCE_STATES = statusSchema.shape.sources.element.shape.state.options;

type Labels = Record<string, string>;
/** A null value is no sample. */
type Samples = () => Iterable<readonly [Labels, number | null | undefined]>;

/** The job's metrics. Most are read from the view at each scrape, so a series goes when its subject does. */
export function createMetrics(
  view: JobView,
  live: LiveFeed,
  { alerts, energy }: { alerts?: Alerts; energy?: JobEnergy },
): Registry {
  const register = new Registry();
  collectDefaultMetrics({ register, prefix: PREFIX });
  for (const name of MISNAMED) register.removeSingleMetric(PREFIX + name);

  const add = (
    Kind: typeof Gauge | typeof Counter,
    name: string,
    help: string,
    labelNames: string[],
    samples: Samples,
  ): void => {
    const metric: Gauge | Counter = new Kind({
      name: PREFIX + name,
      help,
      labelNames,
      registers: [register],
      collect: () => {
        metric.reset();
        metric.remove({});
        for (const [labels, value] of samples()) if (typeof value === 'number') metric.inc(labels, value);
      },
    });
  };
  const status = (): ReturnType<typeof presentStatus> => presentStatus(view);
  const single = (name: string, help: string, value: () => number | null | undefined): void =>
    add(Gauge, name, help, [], () => [[{}, value()]]);
  const perSeries = (
    name: string,
    help: string,
    value: (series: JobView['series'][number]) => number | undefined,
  ): void =>
    add(Gauge, name, help, ['model', 'window'], () =>
      view.series.map((one) => [{ model: one.model, window: formatDuration(one.window) }, value(one)]),
    );
  const perWindow = (name: string, help: string, value: (series: JobView['series'][number]) => number): void =>
    add(Gauge, name, help, ['window'], () =>
      [...new Map(view.series.map((one) => [one.window, value(one)]))].map(([window, n]) => [
        { window: formatDuration(window) },
        n,
      ]),
    );
  const perSource = (
    name: string,
    help: string,
    value: (source: ReturnType<typeof status>['sources'][number]) => number | null,
  ): void =>
    add(Gauge, name, help, ['source'], () =>
      status().sources.map((source) => [{ source: source.name }, value(source)]),
    );

  add(Counter, 'rows_total', 'Rows read, by outcome.', ['outcome'], () => {
    const counts = view.job.counts();
    return OUTCOMES.map((outcome) => [{ outcome }, counts[outcome]]);
  });
  add(Gauge, 'outlier_ratio', "The share of a house's plugs that are outliers.", ['model', 'window', 'house'], () =>
    view.series.flatMap(({ model, window, result }) =>
      (result?.houses ?? [])
        .slice(0, MOST_HOUSE_LABELS)
        .map(
          ({ house, plugs, outliers }) => [{ model, window: formatDuration(window), house }, outliers / plugs] as const,
        ),
    ),
  );
  perSeries('threshold_watts', 'The level of all readings in the window.', ({ result }) =>
    result?.threshold === undefined ? undefined : result.threshold / 10_000,
  );
  perWindow('window_readings', 'Readings in the window.', ({ readings }) => readings);
  perWindow('window_fill_ratio', 'The share of the window that lies after the first reading.', ({ fill }) => fill);
  perWindow('window_houses', 'Houses with readings in the window.', ({ result }) => result?.houses.length ?? 0);
  perWindow('window_unlabelled_houses', 'Houses past the cap on house labels.', ({ result }) =>
    Math.max(0, (result?.houses.length ?? 0) - MOST_HOUSE_LABELS),
  );
  single('plugs', 'Plugs that the job remembers.', () => view.job.registry.size);
  add(Gauge, 'clock_warning', '1 while something is or lately was wrong with a clock.', ['kind'], () => {
    const standing = status().warnings.map(({ kind }) => kind);
    return CLOCK_WARNINGS.map((kind) => [{ kind }, Number(standing.includes(kind))]);
  });
  add(Counter, 'clock_steps_total', "Steps of this machine's clock.", [], () => [[{}, status().clock.steps]]);
  single(
    'clock_offset_seconds',
    "How far this machine's clock is ahead of the job's.",
    () => status().clock.offset_seconds,
  );
  single('held_back', '1 while something holds results back.', () => Number(status().held_back_by.length > 0));
  add(Gauge, 'held_back_seconds', 'For how long results have waited for a source, partition or output.', ['by'], () =>
    status().held_back_by.map(({ name, seconds }) => [{ by: name }, seconds]),
  );
  single('websocket_clients', 'Clients of /ws.', () => live.clients);
  single('websocket_queued_bytes', 'Bytes that clients of /ws have yet to take.', () => live.queued);
  single('keeping_up', '1 while batches finish in time, 0 while the job falls behind.', () =>
    Number(status().keeping_up),
  );
  single('batch_interval_seconds', 'The length of a batch.', () => view.job.context.batchInterval / 1000);
  single('batch_end_timestamp_seconds', 'The end of the latest batch.', () => view.time && view.time / 1000);
  single('checkpoint_age_seconds', 'Time since the last commit, or since the start if there was none.', () => {
    const { checkpoint, uptime_seconds } = status();
    return checkpoint && (checkpoint.age_seconds ?? uptime_seconds);
  });
  single('checkpoint_duration_seconds', 'How long the last commit took.', () => status().checkpoint?.duration_seconds);
  add(Gauge, 'source_state', '1 for the state that a source is in.', ['source', 'state'], () =>
    status().sources.flatMap((source) =>
      SOURCE_STATES.map((state) => [{ source: source.name, state }, Number(state === source.state)] as const),
    ),
  );
  perSource('source_up', '0 while a source has no connection.', ({ state }) => Number(state !== 'connecting'));
  perSource(
    'source_lag_seconds',
    "How far a source's event time is behind the leading source's.",
    (source) => source.lag_seconds,
  );
  perSource('source_silence_seconds', 'Wall time since a source was last heard.', (source) => source.silent_seconds);
  perSource('source_event_timestamp_seconds', "A source's latest event time.", (source) => source.reached);
  perSource('source_buffered_rows', 'Rows that wait for their batch.', (source) => source.buffered);

  if (energy) {
    const perHouse = (name: string, help: string, total: keyof HouseTotal, labels: Labels = {}): void =>
      add(Counter, name, help, ['house', ...Object.keys(labels)], () =>
        [...energy.meter.houses]
          .filter(([house]) => view.job.registry.indexOfHouse(house) !== undefined)
          .sort(([a], [b]) => compareNames(a, b))
          .slice(0, MOST_HOUSE_LABELS)
          .filter(([, one]) => total === 'drawn' || total === 'cost' || one.produced > 0)
          .map(([house, one]) => [{ house, ...labels }, one[total]]),
      );
    perHouse('energy_kwh_total', "The energy that a house's plugs have drawn.", 'drawn');
    perHouse('produced_kwh_total', "The energy of a house's negative loads.", 'produced');
    if (energy.tariff) {
      const labels = { currency: energy.tariff.currency ?? '' };
      perHouse('energy_cost_total', "The price of what a house's plugs have drawn.", 'cost', labels);
      perHouse('produced_credit_total', "The price of the energy of a house's negative loads.", 'credit', labels);
    }
  }

  if (alerts) {
    const { index, webhook } = alerts;
    add(Gauge, 'alerts_open', 'Alerts that are open.', ['kind'], () =>
      ALERT_KINDS.map((kind) => [{ kind }, index.open.filter((alert) => alert.kind === kind).length]),
    );
    add(Counter, 'alerts_total', 'Alerts that have opened.', ['kind'], () =>
      ALERT_KINDS.map((kind) => [{ kind }, index.openedOf(kind)]),
    );
    add(Counter, 'webhook_events_total', 'Alert events for the webhook, by what became of each try.', ['result'], () =>
      Object.entries(webhook?.counts ?? {}).map(([result, count]) => [{ result }, count]),
    );
    single('webhook_waiting_events', 'Alert events that the webhook has yet to take.', () => webhook?.waiting);
  }

  const histogram = (name: string, help: string): Histogram =>
    new Histogram({ name: PREFIX + name, help, buckets: BUCKETS, registers: [register] });
  const processing = histogram('batch_processing_seconds', 'How long a batch took to run.');
  const delay = histogram('batch_scheduling_delay_seconds', 'How long a closed batch waited to run.');
  view.batches.listeners.push((batch) => {
    processing.observe(batch.processingTime / 1000);
    delay.observe(batch.schedulingDelay / 1000);
  });
  return register;
}

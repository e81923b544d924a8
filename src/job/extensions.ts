import type { AlertEvent } from '../alerts/alert.js';
import type { Alerts } from '../alerts/alerts.js';
import { webhookUrl } from '../alerts/settings.js';
import type { Forecasts } from '../forecast/forecasts.js';
import type { Archive } from '../history/archive.js';
import type { Publisher } from '../publish/publisher.js';
import type { Energy } from './energy.js';
import { type Listeners, teller } from './listeners.js';
import type { Reports } from './reports.js';
import type { JobValues } from './settings.js';

export interface Extensions {
  readonly archive?: Archive;
  readonly alerts?: Alerts;
  readonly forecasts?: Forecasts;
  readonly energy?: Energy;
  readonly publisher?: Publisher;
}

interface Wishes {
  readonly values: JobValues;
  readonly reports: Reports;
  readonly listeners: Listeners;
  readonly notice: (message: string) => void;
}

/** Loads and sets up those that a setting or a listener asks for. */
export async function loadExtensions(wishes: Wishes): Promise<Extensions> {
  const archive = await loadArchive(wishes);
  const energy = await loadEnergy(wishes);
  const publisher = energy && (await loadPublisher(wishes, energy, () => alerts?.index.open ?? []));
  const alerts: Alerts | undefined = await loadAlerts(wishes, archive, publisher);
  return { archive, energy, alerts, publisher, forecasts: await loadForecasts(wishes) };
}

async function loadPublisher(
  { values, notice }: Wishes,
  { meter: totals }: Energy,
  openAlerts: () => readonly AlertEvent[],
): Promise<Publisher | undefined> {
  if (!values.publish) return undefined;
  return (await import('./publish.js')).newPublisher(values.publish, values, { totals, openAlerts, notice });
}

async function loadArchive({ values }: Wishes): Promise<Archive | undefined> {
  const { archive, retention, tariff, timezone = 'UTC' } = values;
  if (archive === undefined) return undefined;
  const { Archive } = await import('../history/archive.js');
  const { phasesOf } = await import('../energy/day-cells.js');
  return new Archive(archive, retention, phasesOf({ tariff, timezone }));
}

async function loadEnergy({ values }: Wishes): Promise<Energy | undefined> {
  if (values.http === 'off' && !values.publish) return undefined;
  return (await import('./energy.js')).openEnergy(values);
}

async function loadAlerts(
  { values, reports, listeners, notice }: Wishes,
  archive?: Archive,
  publisher?: Publisher,
): Promise<Alerts | undefined> {
  if (!reports.isOn('alerts') && !values.webhook && !publisher && listeners.alerts.length === 0) return undefined;
  const { Alerts } = await import('../alerts/alerts.js');
  const { ALERT_FORMATS, alertRow } = await import('../alerts/formats.js');
  const { Webhook } = await import('../alerts/webhook.js');
  const tell = teller(listeners.alerts, alertRow);
  return new Alerts({
    rules: values.rules ?? [],
    policies: values.alerts ?? [],
    webhook: values.webhook && new Webhook(webhookUrl(values.webhook), values.webhookFormat, notice),
    sink: reports.sink('alerts', ALERT_FORMATS),
    listener(events: readonly AlertEvent[]): unknown {
      archive?.takeAlerts(events);
      publisher?.takeAlerts(events);
      return tell?.(events);
    },
  });
}

async function loadForecasts({ values, reports, listeners }: Wishes): Promise<Forecasts | undefined> {
  if (!reports.isOn('forecast') && listeners.forecasts.length === 0) return undefined;
  const { Forecasts } = await import('../forecast/forecasts.js');
  const { FORECAST_FORMATS, forecastJson } = await import('../forecast/formats.js');
  return new Forecasts({
    slices: values.slice,
    days: values.forecastDays,
    model: values.forecastModel,
    sink: reports.sink('forecast', FORECAST_FORMATS),
    listener: teller(listeners.forecasts, forecastJson),
  });
}

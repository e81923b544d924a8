import type { Command } from 'commander';
import * as z from 'zod/mini';
import type { AlertOptions, Alerts } from '../alerts/alerts.js';
import { ConfigurationError } from '../dstream/errors.js';
import { loadConfig } from './config.js';
import { isReported, type ReportFlags, reportSink } from './reports.js';
import { notice } from './terminal.js';

export function addAlertFlags(command: Command): Command {
  return command.option('--webhook <url>', 'post each alert here; env takes the URL from PLUGWATCH_WEBHOOK');
}

export const alertFlags = { webhook: z.optional(z.string()) };

/** Alerts, if a report or a webhook asks for them. */
export async function alertsOf(
  flags: ReportFlags & { webhook?: string; config?: string },
  inputs: readonly string[],
  listener: AlertOptions['listener'],
): Promise<Alerts | undefined> {
  if (!isReported(flags, 'alerts') && flags.webhook === undefined) return undefined;
  const address = flags.webhook === 'env' ? (process.env.PLUGWATCH_WEBHOOK ?? '') : flags.webhook;
  if (address !== undefined && !(/^https?:\/\//i.test(address) && URL.canParse(address))) {
    throw new ConfigurationError(
      `${flags.webhook === 'env' ? 'PLUGWATCH_WEBHOOK' : '--webhook'} is not a URL; write it like https://HOST/PATH`,
    );
  }
  const { Alerts } = await import('../alerts/alerts.js');
  const { ALERT_FORMATS } = await import('../alerts/formats.js');
  const { Webhook } = await import('../alerts/webhook.js');
  const webhook = address === undefined ? undefined : new Webhook(new URL(address), notice);
  const { rules } = await loadConfig(flags);
  return new Alerts({ rules, webhook, listener, sink: reportSink(flags, 'alerts', ALERT_FORMATS, inputs) });
}

import type { Command } from 'commander';
import type * as z from 'zod/mini';
import type { Extension } from '../pipeline/extension.js';
import type { ServerOptions } from '../server/server.js';
import { addAlertFlags, alertFlags, alertsOf } from './alert-flags.js';
import { addArchiveFlags, archiveFlags, archiveOf } from './archive-flags.js';
import { configFlags } from './config.js';
import { addForecastFlags, forecastFlags, forecastsOf } from './forecast-flags.js';
import { reportFlags } from './reports.js';

/** The flags of alerts, forecasts and the archive. */
export function addExtensionFlags(command: Command): Command {
  addAlertFlags(command);
  addForecastFlags(command);
  addArchiveFlags(command);
  return command;
}

export const extensionFlags = {
  ...configFlags,
  ...reportFlags,
  ...alertFlags,
  ...archiveFlags,
  ...forecastFlags,
};

export interface Extensions {
  readonly extensions: readonly Extension[];
  /** What the server shows of them. */
  readonly served: Partial<ServerOptions>;
}

/** Loads and sets up those that the flags ask for. `inputs` are files that no output may replace. */
export async function extensionsOf(
  flags: z.infer<z.ZodMiniObject<typeof extensionFlags>>,
  inputs: readonly string[],
): Promise<Extensions> {
  const extensions: Extension[] = [];
  const archive = await archiveOf(flags);
  if (archive) extensions.push(archive);
  const alerts = await alertsOf(flags, inputs, (events) => archive?.takeAlerts(events));
  if (alerts) extensions.push(alerts);
  const forecasts = await forecastsOf(flags, inputs);
  if (forecasts) extensions.push(forecasts);
  return { extensions, served: { forecasts, alerts } };
}

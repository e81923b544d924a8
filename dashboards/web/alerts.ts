import type { Alert, AlertList as Alerts } from '../../src/server/routes/alerts.js';
import type { PlugName } from './names.js';
import { type Answer, POLL_MS, usePoll } from './poll.js';
import { query } from './route.js';

/** Enough that one outage of forty houses is whole. */
const LIMIT = 2500;

export const useAlerts = (of: Partial<PlugName>): Answer<Alerts> =>
  usePoll(`api/alerts${query({ ...of, limit: LIMIT })}`);

export const useOpenAlerts = (of: Partial<PlugName>): Answer<Alerts> =>
  usePoll(`api/alerts${query({ ...of, limit: LIMIT, closed_limit: 0 })}`, POLL_MS.calmly);

/** One for each line of a list: a single alert, or all those of one outage. */
export function linesOf(alerts: Alert[]): Alert[][] {
  const lines = new Map<string, Alert[]>();
  for (const alert of alerts) {
    const key = alert.outage ? `outage ${alert.outage}` : alert.id;
    if (!lines.get(key)?.push(alert)) lines.set(key, [alert]);
  }
  return [...lines.values()];
}

/** How many alerts are open, if an outage counts as one. */
export const openCount = ({ open, open_count: all }: Alerts): number => linesOf(open).length + all - open.length;

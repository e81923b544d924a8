import type { HousePlugs } from '../../src/server/energy-api.js';
import { usePage, zoneOfDays } from './page-state.js';
import { isToday, periodDate } from './periods.js';
import { type Answer, fetchJson, POLL_MS, usePoll } from './poll.js';
import { query } from './route.js';

const LIMIT = 500;
/** A house with more is no home. Its view of outliers pages through any number. */
const MOST_PLUGS = 5000;

export type ListedPlug = HousePlugs['plugs'][number];

async function fetchAll(url: string, signal: AbortSignal): Promise<HousePlugs> {
  const all = await fetchJson<HousePlugs>(url, signal);
  for (let offset = LIMIT; offset < Math.min(all.plug_count, MOST_PLUGS); offset += LIMIT)
    all.plugs.push(...(await fetchJson<HousePlugs>(`${url}&offset=${offset}`, signal)).plugs);
  return all;
}

/** A house's plugs, all at once, so that sorting and searching cover them. */
export function useHousePlugs(house: string): Answer<HousePlugs> {
  const { status, series } = usePage();
  const { model, window } = series;
  const url = `api/plugs${query({ house, model, window, timezone: zoneOfDays(status), limit: LIMIT })}`;
  return usePoll(url, POLL_MS.calmly, fetchAll);
}

/** `today`, or `on 3 May 2026` when the readings are of another day. */
export const dayInWords = ({ today, timezone }: HousePlugs): string =>
  today === null || isToday(today, timezone) ? 'today' : `on ${periodDate(today)}`;

import type { AlertEvent } from '../alerts/alert.js';
import { alertRow } from '../alerts/formats.js';
import { sentenceOf } from '../alerts/sentences.js';
import type { PlugTotal } from '../energy/totals.js';
import { jsonName, resultRows, type WindowResult } from '../models/results.js';

/** The first key is the format's version. By it, every job and `inspect` know that the message is no plug's. */
const payloadOf = (fields: object): string => JSON.stringify({ plugwatch: 1, ...fields });

const rounded = (kwh: number): number => Number(kwh.toFixed(6));

/** `open` are its alerts. One that tells of a moment, such as a finished run, is no problem. */
export function plugPayload(total: PlugTotal, open: readonly AlertEvent[]): string {
  const { house, household, plug, watts, kwh, producedKwh } = total;
  return payloadOf({
    house: jsonName(house),
    household: jsonName(household),
    plug: jsonName(plug),
    watts: watts ?? null,
    kwh: rounded(kwh),
    produced_kwh: rounded(producedKwh),
    problem: open.some(({ isMomentary }) => !isMomentary),
    alerts: open.map(({ id, kind, rule, since, message }) => ({
      id,
      kind,
      rule: rule ?? null,
      since: since / 1000,
      message,
    })),
  });
}

/** A house with no readings in the window has 0 plugs. */
export function resultPayload(result: WindowResult, house: string): string {
  const own = result.houses.find((one) => one.house === house) ?? { house, plugs: 0, outliers: 0 };
  return payloadOf(resultRows({ ...result, houses: [own] })[0]);
}

/** Home Assistant's event entity needs `event_type`. */
export const alertPayload = (event: AlertEvent): string =>
  payloadOf({ ...alertRow(event), outage: event.outage ?? null, sentence: sentenceOf(event), event_type: event.state });

import { quoted } from '../readings/errors.js';
import { MAX_TIME_MS } from '../readings/limits.js';
import { spelledTime } from './dates.js';
import { scaleDecimal } from './decimal.js';
import type { Columns, Layout } from './dialect.js';
import { LocalClock } from './local-clock.js';
import { plainNumber } from './numbers.js';

/** The day on which Unix time starts, as a spreadsheet counts. */
const EPOCH_SERIAL = 25_569;

/** A spreadsheet's count of days, from 1982 to 2091. */
export const isSerialDate = (text: string): boolean => /^[3-6]\d{4}([.,]\d+)?$/.test(text);

export function timeText(fields: readonly string[], { time, clock }: Columns): string {
  if (time === undefined) return '';
  return clock === undefined ? fields[time] : `${fields[time]} ${fields[clock]}`;
}

/** A time with no zone, which the plug's earlier rows may have to settle. */
interface Local {
  readonly local: number;
}

/** Gives a timestamp's Unix milliseconds, or the cause why it has none. */
export type TimeReader = (text: string, plug: () => string) => number | string;

export const clockOf = (layout: Layout | undefined): LocalClock | undefined =>
  layout?.timezone === undefined ? undefined : new LocalClock(layout.timezone);

export function timeReader(layout: Layout, clock: LocalClock | undefined): TimeReader {
  let lastText: string | undefined;
  let last: number | string | Local = 0;
  return (text, plug) => {
    if (text !== lastText) [lastText, last] = [text, readTime(text, layout)];
    let time = last;
    if (typeof time === 'object') {
      time = clock?.toUnix(time.local, plug()) ?? 'has no zone, which --timezone gives';
      if (Number.isNaN(time)) time = `does not exist in ${layout.timezone}, whose clocks skipped it`;
    }
    if (typeof time === 'number' && time >= 0 && time < MAX_TIME_MS) return time;
    return `the timestamp ${quoted(text)} ${typeof time === 'string' ? time : 'is no time from 1970 on'}`;
  };
}

function readTime(text: string, { dateOrder, decimal, hasSerialDates }: Layout): number | string | Local {
  const spelled = spelledTime(text);
  if (spelled) {
    if (spelled.needsOrder && !dateOrder) return 'may have the day or the month first, which --date-order settles';
    const local = spelled.local[dateOrder ?? 'dmy'];
    if (Number.isNaN(local)) return `is no date in the order ${dateOrder}`;
    return spelled.offset === undefined ? { local } : local - spelled.offset;
  }
  const number = /^\d+([.,]\d+)?$/.test(text) ? text.replace(',', '.') : plainNumber(text, decimal);
  if (hasSerialDates && isSerialDate(number))
    return { local: Math.round((Number(number) - EPOCH_SERIAL) * 86_400) * 1000 };
  if (/^\d(\.\d{0,5})?e/i.test(number)) return 'was rounded by a spreadsheet; format its column as a whole number';
  // Seconds, milliseconds, microseconds and nanoseconds are told apart by their size.
  const size = Number(number);
  return scaleDecimal(number, size < 1e11 ? 3 : size < 1e14 ? 0 : size < 1e17 ? -3 : -6);
}

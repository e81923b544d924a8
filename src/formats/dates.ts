import type { DateOrder } from './dialect.js';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK = String.raw`(\d\d?)(?::|\.(?=\d\d))(\d\d?)(?:(?::|\.(?=\d\d))(\d\d?)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?`;
const DATE = String.raw`(?:[a-z]{3,9},? )??(\d{1,4}|[a-z]{3,9})(?:[-/ ]|\. ?)(\d\d?|[a-z]{3,9})(?:[-/ ]|[.,] ?)(\d{1,4})\.?`;
const SPELLED = new RegExp(String.raw`^${DATE}(?:(?:t|,?\s+)${CLOCK})?$`, 'i');
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)(?=$|[.Z+-])/;
const CLOCK_ALONE = new RegExp(`^${CLOCK}$`, 'i');

/** A date and time as it is written. */
export interface SpelledTime {
  /** Milliseconds as if its clock were UTC's, for each order. NaN where there is no such date. */
  readonly local: Record<DateOrder, number>;
  /** Whether day and month are numbers before the year, so that their order matters. */
  readonly needsOrder: boolean;
  /** Milliseconds ahead of UTC, if it names its zone. */
  readonly offset: number | undefined;
}

export const isClock = (text: string): boolean => text.includes(':') && CLOCK_ALONE.test(text);

/** Whether the text is a date, a Unix time of this era, or a spreadsheet's count of days. */
export const isTime = (text: string): boolean =>
  /^(\d{9,10}|\d{12,13}|\d{16}|\d{19})([.,]\d+)?$|^[3-6]\d{4}[.,]\d{5,}$/.test(text) || spelledTime(text) !== undefined;

export function spelledTime(text: string): SpelledTime | undefined {
  const match =
    SPELLED.exec(text) ?? (text.length >= 14 ? SPELLED.exec(text.replace(COMPACT, '$1-$2-$3T$4:$5:$6')) : null);
  if (!match) return undefined;
  const [, a, b, c, hour, minute = 0, second = 0, fraction = '', half, utc, sign, zoneHours, zoneMinutes = 0] = match;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour ?? 0);
  if (hours > 24 || Number(minute) > 59 || Number(second) > 60) return undefined;
  const clock =
    ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000 + Math.round(Number(`0.${fraction}`) * 1000);
  const [isWordA, isWordB] = [a > ':', b > ':'];
  const isYearFirst = !isWordA && a.length === 4;
  const needsOrder = !isYearFirst && !isWordA && !isWordB;
  const dmy = clock + (isYearFirst ? dayOf(a, b, c) : isWordA ? dayOf(c, a, b) : dayOf(c, b, a));
  const mdy = needsOrder ? clock + dayOf(c, a, b) : dmy;
  if (Number.isNaN(dmy) && Number.isNaN(mdy)) return undefined;
  const offset = sign ? Number(`${sign}60000`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) : utc ? 0 : undefined;
  return { local: { dmy, mdy }, needsOrder, offset };
}

function dayOf(yearText: string, monthText: string, dayText: string): number {
  const month = monthText > ':' ? MONTHS.indexOf(monthText.slice(0, 3).toLowerCase()) : Number(monthText) - 1;
  const year = Number(yearText) + (yearText.length !== 2 ? 0 : yearText < '70' ? 2000 : 1900);
  const day = Number(dayText);
  const time = Date.UTC(year, month, day);
  const exists =
    year >= 1900 && month >= 0 && month < 12 && day >= 1 && (day <= 28 || time < Date.UTC(year, month + 1));
  return exists ? time : Number.NaN;
}

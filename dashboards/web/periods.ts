// Days and months as the API names them: `2026-03-29` and `2026-03`. They are in no zone.
const isMonth = (period: string): boolean => period.length === 7;
const dateOf = (period: string): Date => new Date(`${period}${isMonth(period) ? '-01' : ''}T00:00Z`);

function naming(day: Intl.DateTimeFormatOptions, month: Intl.DateTimeFormatOptions): (period: string) => string {
  const [ofDay, ofMonth] = [day, month].map((one) => new Intl.DateTimeFormat('en-GB', { ...one, timeZone: 'UTC' }));
  return (period) => (isMonth(period) ? ofMonth : ofDay).format(dateOf(period));
}

export const periodName = naming(
  { weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' },
  { month: 'long', year: 'numeric' },
);
export const periodDate = naming(
  { day: 'numeric', month: 'short', year: 'numeric' },
  { month: 'short', year: 'numeric' },
);
export const periodTick = naming({ day: 'numeric', month: 'short' }, { month: 'short' });

/** The period that is so many days or months later. */
export function shifted(period: string, by: number): string {
  const date = dateOf(period);
  if (isMonth(period)) date.setUTCMonth(date.getUTCMonth() + by);
  else date.setUTCDate(date.getUTCDate() + by);
  return date.toISOString().slice(0, period.length);
}

export const lastDayOf = (month: string): string => shifted(`${shifted(month, 1)}-01`, -1);

/** Whether the reader's clock says that it is this day in that zone. */
export function isToday(day: string, timeZone: string): boolean {
  // A browser may not take an offset for a zone.
  const [, sign, hours, minutes] = /^([+-])(\d\d):(\d\d)$/.exec(timeZone) ?? [];
  const offset = sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000 : 0;
  return new Date(Date.now() + offset).toLocaleDateString('sv', { timeZone: sign ? 'UTC' : timeZone }) === day;
}

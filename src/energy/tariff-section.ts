import * as z from 'zod';
import { minuteOf, minutesIn } from './tariff.js';

const NO_PRICE = 'must be the price of a kWh as a plain number, 0 or more, such as 0.32';
const NO_CLOCK = 'must be a local time of day, such as "22:00"';
const NO_CURRENCY = 'must be a short name, such as EUR';

const price = z.number(NO_PRICE).min(0, NO_PRICE);
const clock = z.string(NO_CLOCK).regex(/^(([01]?\d|2[0-3]):[0-5]\d|24:00)$/, { error: NO_CLOCK, abort: true });

const period = z
  .strictObject({ from: clock, to: clock, price })
  .refine(({ from, to }) => minuteOf(from) !== minuteOf(to), '"from" and "to" must differ');

const periods = z
  .array(period, 'must be a list of periods, each with from, to and price')
  .superRefine((all, context) => {
    const taken = new Map<number, string>();
    for (const [i, one] of all.entries()) {
      const minutes = minutesIn(one);
      const other = minutes.map((minute) => taken.get(minute)).find(Boolean);
      const message = `overlaps the period ${other}, and a time can have only one price`;
      if (other) context.addIssue({ code: 'custom', path: [i], message });
      for (const minute of minutes) taken.set(minute, `from ${one.from} to ${one.to}`);
    }
  });

export const tariff = z.strictObject(
  {
    currency: z.string(NO_CURRENCY).trim().min(1, NO_CURRENCY).max(16, NO_CURRENCY).optional(),
    price,
    periods: periods.default([]),
  },
  { error: ({ code }) => (code === 'invalid_type' ? 'must be like { currency: EUR, price: 0.32 }' : undefined) },
);

import * as z from 'zod';
import { name } from '../settings/shapes.js';

const place = z.strictObject({ house: name.optional(), household: name.optional(), plug: name.optional() });

export const devices = z
  .record(z.string(), place)
  .refine(
    (all) => Object.entries(all).every(([device, { plug }]) => plug === undefined || !device.includes('*')),
    'a pattern with a plug name would make all of its devices one plug',
  );

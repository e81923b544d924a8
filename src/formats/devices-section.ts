import * as z from 'zod';
import type { DeviceEntry } from '../readings/devices.js';
import { load, name } from '../settings/shapes.js';

const entry = z
  .strictObject({
    house: name.optional(),
    household: name.optional(),
    plug: name.optional(),
    unit: z.enum(['W', 'kW', 'mW'], 'must be W, kW or mW').optional(),
    max_load: load.refine((milliwatts) => milliwatts > 0, 'must be above 0 W').optional(),
  })
  .transform(({ max_load: maxLoad, ...rest }): DeviceEntry => ({ ...rest, maxLoad }));

export const devices = z
  .record(z.string(), entry)
  .refine(
    (all) => Object.entries(all).every(([device, { plug }]) => plug === undefined || !device.includes('*')),
    'a pattern with a plug name would make all of its devices one plug',
  );

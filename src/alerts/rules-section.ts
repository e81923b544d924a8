import * as z from 'zod';
import { load, name, selector, span } from '../settings/shapes.js';
import type { Rule } from './detect/rules.js';

const rule = z
  .strictObject({
    name,
    select: selector,
    above: load.optional(),
    below: load.optional(),
    for: span,
    finished_after: span.optional(),
  })
  .transform(
    ({ for: duration, finished_after: finishedAfter, above = -Infinity, below = Infinity, ...rest }): Rule => ({
      ...rest,
      above,
      below,
      duration,
      finishedAfter,
    }),
  )
  .refine(({ above, below }) => Number.isFinite(above) || Number.isFinite(below), 'needs "above" or "below"')
  .refine(({ above, below }) => above < below, '"above" must be less than "below", or the rule can never hold')
  .refine(
    ({ finishedAfter, below }) => finishedAfter === undefined || below === Infinity,
    'with "finished_after", a run is a load "above" some level; leave out "below"',
  );

export const rules = z
  .array(rule)
  .refine((all) => new Set(all.map((one) => one.name)).size === all.length, 'each needs a name of its own');

// Parts of the config file's sections, and of a scenario.
import * as z from 'zod';
import { parseDuration } from '../dstream/duration.js';
import { MAX_NAME_LENGTH } from '../readings/limits.js';
import { parseLoad } from './value-types.js';

export const name = z
  .union(
    [z.string().trim().min(1).max(MAX_NAME_LENGTH), z.int()],
    `must be a name of 1 to ${MAX_NAME_LENGTH} characters`,
  )
  .transform(String);

const names = z
  .union([name.transform((one) => [one]), z.array(name).min(1)], 'must be a name or a pattern, or a list of them')
  .optional();
const patterns = z.strictObject({ houses: names, households: names, plugs: names });
const exceptions = z.union(
  [patterns.transform((one) => [one]), z.array(patterns).min(1)],
  'must have houses, households or plugs, or be a list of such',
);

export const selector = patterns.extend({ except: exceptions.optional() }).default({});

const NO_DURATION = 'must be a duration such as 30s, 10m or 2h';
/** In milliseconds. */
export const span = z.string(NO_DURATION).transform((given, context) => {
  try {
    return parseDuration(given);
  } catch {
    context.addIssue(NO_DURATION);
    return z.NEVER;
  }
});

const NO_LOAD = 'must be a load such as 500, 500W or 2kW';
/** In milliwatts. */
export const load = z.union([z.number(), z.string()], NO_LOAD).transform((given, context) => {
  const milliwatts = parseLoad(`${given}`);
  if (milliwatts === undefined) context.addIssue(NO_LOAD);
  return milliwatts ?? z.NEVER;
});

import * as z from 'zod';
import { selector } from '../settings/shapes.js';
import { BUILT_IN_KINDS } from './alert.js';
import { PLUG_KINDS, type PolicyEntry, SENSITIVITIES } from './policy.js';

const mustBe = (words: readonly string[]): string => `must be ${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;
const alertKind = z.enum(BUILT_IN_KINDS);

const entry = z
  .strictObject({
    select: selector,
    kind: z.enum(PLUG_KINDS, mustBe(PLUG_KINDS)).optional(),
    sensitivity: z.enum(SENSITIVITIES, mustBe(SENSITIVITIES)).optional(),
    mute: z
      .union([alertKind.transform((one) => [one]), z.array(alertKind)], `${mustBe(BUILT_IN_KINDS)}, or a list of them`)
      .optional(),
  })
  .refine(({ kind, sensitivity, mute }) => kind ?? sensitivity ?? mute, 'needs "kind", "sensitivity" or "mute"')
  .transform((given): PolicyEntry => given);

export const policies = z.array(entry, 'must be a list, such as [{ select: { plugs: fridge }, kind: cycling }]');

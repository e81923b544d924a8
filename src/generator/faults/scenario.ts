import * as z from 'zod';
import { csvCell } from '../../formats/csv-cell.js';
import { readDataFile } from '../../settings/data-file.js';
import { checked } from '../../settings/section.js';
import { load, selector, span } from '../../settings/shapes.js';
import { HABIT_KINDS } from './habits.js';
import { FAULT_KINDS, FaultInjector, type InjectedFault } from './injector.js';

const fault = z
  .strictObject({
    kind: z.enum(FAULT_KINDS),
    select: selector,
    count: z.int().min(1).optional(),
    share: z.number().gt(0).max(1).optional(),
    at: span,
    for: span.refine((milliseconds) => milliseconds > 0, 'must be longer than zero'),
    add: load.refine((milliwatts) => milliwatts > 0 && milliwatts <= 1e8, 'must be above 0, up to 100kW').optional(),
    factor: z.number().gt(1).max(100).optional(),
  })
  .refine(({ count, share }) => (count === undefined) !== (share === undefined), 'needs either "count" or "share"')
  .refine(({ kind, add }) => (kind === 'high') === (add !== undefined), 'a high fault needs "add", and no other has it')
  .refine(({ kind, factor }) => kind === 'busy' || factor === undefined, 'only a busy fault has a "factor"')
  .transform(({ for: duration, ...rest }) => ({ ...rest, duration }));

const habit = z.strictObject({ kind: z.enum(HABIT_KINDS), select: selector });

const schema = z
  .strictObject({ faults: z.array(fault).default([]), habits: z.array(habit).default([]) })
  .refine(({ faults, habits }) => faults.length + habits.length > 0, 'needs "faults" or "habits"');

/** For the habits and faults of a scenario file. */
export function injectorFor(path: string, seed: number): FaultInjector {
  const { faults, habits } = checked(schema, readDataFile(path, '--scenario'), path, 'docs/faults.md');
  return new FaultInjector(faults, seed, habits);
}

/** The injected faults, as CSV. */
export const truthOf = ({ injected }: FaultInjector): string =>
  `kind,house,household,plug,start,end,readings\n${injected.map(truthLine).join('')}`;

function truthLine({ fault: { kind }, name, start, end, readings }: InjectedFault): string {
  const names = [name.house, name.household, name.plug].map((one) => csvCell(one));
  return `${[kind, ...names, start / 1000, end / 1000, readings].join()}\n`;
}

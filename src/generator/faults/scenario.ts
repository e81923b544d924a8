import * as z from 'zod';
import { csvCell } from '../../formats/csv-cell.js';
import { readDataFile } from '../../settings/data-file.js';
import { checked } from '../../settings/section.js';
import { load, selector, span } from '../../settings/shapes.js';
import { type GenerateOptions, generateReadings } from '../generate.js';
import { FAULT_KINDS, FaultInjector, type InjectedFault } from './injector.js';
import { injectIntoRecording } from './recording.js';

const fault = z
  .strictObject({
    kind: z.enum(FAULT_KINDS),
    select: selector,
    count: z.int().min(1).optional(),
    share: z.number().gt(0).max(1).optional(),
    at: span,
    for: span.refine((milliseconds) => milliseconds > 0, 'must be longer than zero'),
    add: load.refine((milliwatts) => milliwatts > 0 && milliwatts <= 1e8, 'must be above 0, up to 100kW').optional(),
  })
  .refine(({ count, share }) => (count === undefined) !== (share === undefined), 'needs either "count" or "share"')
  .refine(({ kind, add }) => (kind === 'high') === (add !== undefined), 'a high fault needs "add", and no other has it')
  .transform(({ for: duration, ...rest }) => ({ ...rest, duration }));

const schema = z.strictObject({ faults: z.array(fault).min(1) });

export interface Scenario {
  /** The readings, with the faults in them. */
  readonly lines: AsyncIterable<string> | Iterable<Uint8Array>;
  /** After the last line: the faults that got fewer plugs than they asked for. */
  shortfalls(): string[];
  /** After the last line: the injected faults, as CSV. */
  truth(): string;
}

/** The faults of a scenario file, in the recording `from` or else in generated readings. */
export function openScenario(path: string, from: string | undefined, options: GenerateOptions): Scenario {
  const { faults } = checked(schema, readDataFile(path, '--scenario'), path, 'docs/alerts.md');
  const injector = new FaultInjector(faults, options.seed);
  return {
    lines: from === undefined ? generateReadings({ ...options, injector }) : injectIntoRecording(from, injector),
    shortfalls: () => injector.shortfalls(),
    truth: () => `kind,house,household,plug,start,end,readings\n${injector.injected.map(truthLine).join('')}`,
  };
}

function truthLine({ fault: { kind }, name, start, end, readings }: InjectedFault): string {
  const names = [name.house, name.household, name.plug].map((one) => csvCell(one));
  return `${[kind, ...names, start / 1000, end / 1000, readings].join()}\n`;
}

import { resolve } from 'node:path';
import * as z from 'zod';
import { ConfigurationError } from '../dstream/errors.js';
import { FAULT_KINDS, FaultInjector, type InjectedFault } from '../generator/faults/injector.js';
import { injectIntoRecording } from '../generator/faults/recording.js';
import { type GenerateOptions, generateReadings } from '../generator/generate.js';
import { csvCell } from '../sinks/csv.js';
import { FileDestination } from '../sinks/file.js';
import { load, readChecked, selector, span } from './config-file.js';
import { checkOutFile, openDestination } from './out.js';
import { notice } from './terminal.js';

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

interface ScenarioOptions extends GenerateOptions {
  readonly from?: string;
  readonly out?: string;
  readonly truth?: string;
}

/** `generate --scenario`. */
export async function runScenario(path: string, options: ScenarioOptions): Promise<void> {
  const { from, out, truth, seed } = options;
  const { faults } = readChecked(schema, path, '--scenario', 'docs/alerts.md');
  const inputs = from === undefined ? [path] : [path, from];
  if (truth !== undefined) {
    checkOutFile(truth, inputs, '--truth');
    if (out !== undefined && resolve(out) === resolve(truth)) {
      throw new ConfigurationError('--truth and --out are the same file; give each its own');
    }
  }
  const destination = openDestination(out, inputs);
  const injector = new FaultInjector(faults, seed);
  const chunks = from === undefined ? generateReadings({ ...options, injector }) : injectIntoRecording(from, injector);
  for await (const lines of chunks) await destination.write(lines);
  await destination.close();
  for (const shortfall of injector.shortfalls()) notice(`WARNING: ${shortfall}`);
  if (truth === undefined) return;
  const log = new FileDestination(truth);
  await log.write(`kind,house,household,plug,start,end,readings\n${injector.injected.map(truthLine).join('')}`);
  await log.close();
}

function truthLine({ fault: { kind }, name, start, end, readings }: InjectedFault): string {
  const names = [name.house, name.household, name.plug].map((one) => csvCell(one));
  return `${[kind, ...names, start / 1000, end / 1000, readings].join()}\n`;
}

import type { Command } from 'commander';
import * as z from 'zod/mini';
import { formatDuration, parsePositiveDuration } from '../dstream/duration.js';
import { Ledger } from '../readings/preprocessing.js';
import { DEFAULT_MAX_GAP_MS, DEFAULT_STEP_MS } from '../readings/resampler.js';
import type { Input } from '../recordings/input/input.js';
import { duration, flag } from './flags.js';
import { notice } from './terminal.js';

export function addResampleFlags(command: Command): Command {
  const [step, maxGap] = [DEFAULT_STEP_MS, DEFAULT_MAX_GAP_MS].map(formatDuration);
  return command
    .option(
      '--resample <step>',
      `hold each plug's last load on a grid, or off (default: ${step} for sources that report on change)`,
    )
    .option('--max-gap <duration>', `how long --resample holds the load of a silent plug (default: ${maxGap})`);
}

export const resampleFlags = {
  resample: z.optional(
    flag<number | 'off'>('a duration, or off', (text) =>
      text === 'off' ? text : parsePositiveDuration(text, '--resample'),
    ),
  ),
  maxGap: z.optional(duration('--max-gap')),
};

/** For the commands that read recordings. One that runs the job has the resampling flags already. */
export function addOrderFlags(command: Command): Command {
  command
    .option('--sort', 'sort by time, in bounded memory (default: a file of up to 256 MB, if it needs it)')
    .option('--no-sort', 'take the rows in the order that they have');
  return command.options.some(({ long }) => long === '--resample') ? command : addResampleFlags(command);
}

export const orderFlags = {
  ...resampleFlags,
  sort: z.optional(z.boolean()),
  /** No flag: it travels with them, from `orderRecording` to the job. */
  ledger: z._default(z.instanceof(Ledger), () => new Ledger()),
};

/** Sorts and resamples the recording as the flags and its format ask, and says so. */
export async function orderRecording(input: Input, flags: z.infer<z.ZodMiniObject<typeof orderFlags>>): Promise<Input> {
  const { inOrder } = await import('../recordings/order/in-order.js');
  const reportsOnChange = (input.parts ?? [input]).some(({ dialect }) => dialect?.reportsOnChange);
  const { resample: step = reportsOnChange ? DEFAULT_STEP_MS : 'off', maxGap = DEFAULT_MAX_GAP_MS } = flags;
  const grid = step === 'off' ? undefined : { step, maxGap };
  const ordered = await inOrder(input, flags.ledger, { ...flags, grid, notice });
  if (grid && flags.resample === undefined) {
    notice(
      `${input.name} reports only on change, so each plug's last load counts every ${formatDuration(grid.step)}, ` +
        `until it is unavailable or ${formatDuration(maxGap)} old (--max-gap); --resample off counts each row once`,
    );
  }
  return ordered;
}

import { statSync } from 'node:fs';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import type { Input } from '../recordings/input/input.js';
import { configFlags, configOption, loadConfig } from './config.js';
import { flag, listOf, oneOf } from './flags.js';
import { addOrderFlags, orderFlags, orderRecording } from './order-flags.js';
import { notice } from './terminal.js';

/** The flags of the commands that read recordings. */
export function addInputFlags(command: Command): Command {
  return addFormatFlags(addOrderFlags(command.optionsGroup('Time order:')));
}

/** The flags that say how a text spells its readings. Each is needed only where a message asks for it. */
export function addFormatFlags(command: Command): Command {
  return command
    .optionsGroup('How readings are spelled:')
    .addOption(configOption())
    .option('--timezone <zone>', 'for times without a zone, such as Europe/Berlin, UTC or +02:00')
    .option('--date-order <order>', 'dmy or mdy, for dates such as 01/02/2024')
    .option('--decimal <mark>', 'point or comma, for numbers such as 1,234')
    .option('--unit <unit>', 'W, kW or mW, for loads that do not name theirs')
    .option('--encoding <name>', 'a code page other than Windows-1252, such as windows-1251')
    .option('--entity <patterns>', 'the only devices that are loads; a comma list, in which * is any text')
    .option('--time-column <column>', 'the column of the time, by heading or by number from 1')
    .option('--load-column <column>', 'the column of the load')
    .option('--plug-column <column>', 'the column of the plug or device')
    .option('--household-column <column>', 'the column of the household')
    .option('--house-column <column>', 'the column of the house');
}

function unlessThrown<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

const column = z.optional(flag('a heading or a number', (text) => text.trim() || undefined));
const MARKS = new Map<string, '.' | ','>([
  ['point', '.'],
  ['comma', ','],
  ['.', '.'],
  [',', ','],
]);

export const timezoneFlag = z.optional(
  flag('a time zone, such as Europe/Berlin, UTC or +02:00', (timeZone) =>
    /^[+-](0\d|1[0-4]):[0-5]\d$/.test(timeZone)
      ? timeZone
      : unlessThrown(() => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone),
  ),
);

export const formatFlags = {
  ...configFlags,
  timezone: timezoneFlag,
  dateOrder: z.optional(oneOf(['dmy', 'mdy'])),
  decimal: z.optional(flag('point or comma', (text) => MARKS.get(text))),
  unit: z.optional(oneOf(['W', 'kW', 'mW'])),
  encoding: z.optional(
    flag('an encoding, such as windows-1251', (text) => unlessThrown(() => new TextDecoder(text).encoding)),
  ),
  entity: z.optional(flag('a comma list of names or patterns', listOf)),
  timeColumn: column,
  loadColumn: column,
  plugColumn: column,
  householdColumn: column,
  houseColumn: column,
};

export const inputFlags = { ...formatFlags, ...orderFlags };

export type InputFlags = z.infer<z.ZodMiniObject<typeof inputFlags>>;

/** Opens the files as one recording, and says what was assumed about them. Read it with `readChunks`. */
export async function openRecording(files: readonly string[], flags: InputFlags): Promise<Input> {
  if (files.length === 1 && unlessThrown(() => statSync(files[0]).isDirectory())) {
    const { archiveInput } = await import('../history/archive-input.js');
    return orderRecording(archiveInput(files[0]), { ...flags, sort: false });
  }
  const { openFiles } = await import('../recordings/input/open-files.js');
  const { devices } = await loadConfig(flags);
  const input = await openFiles(files, { ...flags, devices });
  for (const note of input.dialect?.notes ?? []) notice(note);
  return orderRecording(input, flags);
}

import { statSync } from 'node:fs';
import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { formatOptionsOf } from '../formats/settings.js';
import { DEFAULT_STEP_MS } from '../readings/resampler.js';
import type { Input } from '../recordings/input/input.js';
import { openFiles } from '../recordings/input/open-files.js';
import { inOrder, type OrderedRecording } from '../recordings/order/in-order.js';
import type { Values } from '../settings/setting.js';
import { isUrl } from '../settings/value-types.js';
import type { INPUT_SETTINGS } from './settings.js';

export type RecordingValues = Values<typeof INPUT_SETTINGS> & {
  readonly strict: boolean;
  readonly keepZeros?: boolean;
};

export const isRecording = (location: unknown): location is string =>
  typeof location === 'string' && (!isUrl(location) || /^https?:/i.test(location));

/** For a command that reads nothing else. */
export function onlyRecordings({ from = [] }: RecordingValues): string[] {
  if (from.length > 0 && from.every(isRecording)) return from;
  throw new ConfigurationError(
    `${from.length > 0 ? 'a live source is no recording' : 'there is no recording'}; name a file, or - for stdin`,
  );
}

/** Opens the files as one recording, sorts and resamples it as the settings and its format ask, and says so. */
export async function openRecording(
  files: readonly string[],
  values: RecordingValues,
  notice: (message: string) => void,
): Promise<OrderedRecording> {
  const isArchive = files.length === 1 && isFolder(files[0]);
  const input: Input = isArchive
    ? (await import('../history/archive-input.js')).archiveInput(files[0])
    : await openFiles(files, formatOptionsOf(values));
  for (const note of input.dialect?.notes ?? []) notice(note);
  const { maxGap, strict, keepZeros, workers, maxPlugs } = values;
  const step = values.resample ?? (input.dialect?.reportsOnChange ? DEFAULT_STEP_MS : 'off');
  const grid = step === 'off' ? undefined : { step, maxGap };
  const ordered = await inOrder(input, {
    sort: isArchive ? false : values.sort,
    grid,
    strict,
    keepZeros,
    workers,
    maxPlugs,
    notice,
  });
  if (grid && values.resample === undefined) {
    notice(
      `${input.name} reports only on change, so each plug's last load counts every ${formatDuration(grid.step)}, ` +
        `until it is unavailable or ${formatDuration(maxGap)} old (--max-gap); --resample off counts each row once`,
    );
  }
  return ordered;
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

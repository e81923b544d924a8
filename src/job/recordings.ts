import { statSync } from 'node:fs';
import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { formatOptionsOf } from '../formats/settings.js';
import { DEFAULT_STEP_MS } from '../readings/holds.js';
import type { Input } from '../recordings/input/input.js';
import { openFiles } from '../recordings/input/open-files.js';
import { inOrder, type OrderedRecording } from '../recordings/order/in-order.js';
import type { OnProgress } from '../recordings/progress.js';
import type { Values } from '../settings/setting.js';
import { isUrl } from '../settings/value-types.js';
import type { INPUT_SETTINGS } from './settings.js';

export type RecordingValues = Values<typeof INPUT_SETTINGS> & {
  readonly strict: boolean;
  readonly keepZeros?: boolean;
  readonly onProgress?: OnProgress;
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

/**
 * Opens the files as one recording, sorts and marks it as the settings and its format ask, and says so.
 * @param isAlone whether it is all that a job reads.
 */
export async function openRecording(
  files: readonly string[],
  values: RecordingValues,
  notice: (message: string) => void,
  isAlone: boolean = true,
): Promise<OrderedRecording> {
  const isArchive = files.length === 1 && isFolder(files[0]);
  const format = formatOptionsOf(values);
  const input: Input = isArchive
    ? await (await import('../history/archive-input.js')).archiveInput(files[0])
    : await openFiles(files, format);
  for (const note of input.dialect?.notes ?? []) notice(note);
  const { maxGap } = values;
  const usualStep = input.dialect?.reportsOnChange ? DEFAULT_STEP_MS : input.holding?.step;
  const step = values.resample === 'off' ? undefined : (values.resample ?? usualStep);
  const holding = {
    holdsAll: (maxGap ?? (values.resample === 'off' ? undefined : values.resample)) !== undefined,
    maxGap,
    step,
  };
  const sort = isArchive ? false : values.sort;
  const ordered = await inOrder(input, { ...values, sort, holding, isAlone, deviceMap: format.devices, notice });
  if (step !== undefined && values.resample === undefined) {
    const limit = maxGap === undefined ? '' : ` or ${formatDuration(maxGap)} old (--max-gap)`;
    notice(
      `${input.name} reports only on change, so each plug's last load counts every ${formatDuration(step)}, ` +
        `until it is unavailable${limit}; --resample off counts each row once`,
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

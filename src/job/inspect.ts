import { formatOptionsOf } from '../formats/settings.js';
import { type Inspection, inspect } from '../pipeline/inspection.js';
import type { BATCH_SETTINGS } from '../pipeline/settings.js';
import { recordingSource } from '../receiver/recording.js';
import type { Values } from '../settings/setting.js';
import { onlyRecordings, openRecording, type RecordingValues } from './recordings.js';

/** Describes the recordings as a job with the same settings would see them. */
export async function inspectRecording(
  values: RecordingValues & Values<typeof BATCH_SETTINGS>,
  notice: (message: string) => void,
): Promise<Inspection> {
  const { input, preprocessing, close } = await openRecording(onlyRecordings(values), values, notice);
  const deviceMap = formatOptionsOf(values).devices;
  return inspect({
    ...values,
    deviceMap,
    preprocessing,
    notice,
    sources: [recordingSource(input, values.workers, values.onProgress)],
  }).finally(close);
}

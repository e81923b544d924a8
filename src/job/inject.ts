import type { FaultInjector } from '../generator/faults/injector.js';
import { injectIntoRecording } from '../generator/faults/recording.js';
import { RowCounters } from '../readings/row-counters.js';
import { openRecording, type RecordingValues } from './recordings.js';

/** The recording as a job with the same settings would see it, as DEBS lines with the faults in them. */
export async function* faultyRecording(
  file: string,
  values: RecordingValues,
  injector: FaultInjector,
  notice: (message: string) => void,
): AsyncGenerator<string> {
  // The lines keep held loads as marks, so no grid is made.
  const { input, close } = await openRecording([file], { ...values, resample: values.resample ?? 'off' }, notice);
  try {
    yield* injectIntoRecording(input, new RowCounters({ ...values, notice }), injector);
  } finally {
    close();
  }
}

// What the command loads, in one dynamic import.
import { openFiles } from '../recordings/input/open-files.js';
import type { Values } from '../settings/setting.js';
import { bench, type Report } from './bench.js';
import { checkPlan } from './plan.js';
import { generatedRecording, givenRecording } from './recording.js';
import type { BENCH_SETTINGS } from './settings.js';
import { parseWeights } from './weights.js';

export { asHtml } from './report/html.js';
export { asTable } from './report/table.js';

/** Measures the settings on a recording, or on generated readings. */
export async function measure(
  file: string | undefined,
  values: Values<typeof BENCH_SETTINGS>,
  notice: (message: string) => void,
  stop: AbortSignal,
): Promise<Report> {
  const { interval: intervals, window: windows, speed, duration } = values;
  const plan = { intervals, windows, speed, duration, models: values.model.map(({ name }) => name) };
  const weights = parseWeights(values.weights);
  checkPlan(plan);
  if (file === undefined) notice('generating readings');
  const recording = await (file === undefined
    ? generatedRecording(plan, values, stop)
    : givenRecording(plan, await openFiles([file], {}), stop));
  return bench(plan, recording, { weights, stop, notice }).finally(() => recording.close());
}

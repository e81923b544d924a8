// A small job that leaves no list in any answer empty: it has a gap, scored forecasts, a closed alert and an open one.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const START = 1_377_993_600;
export const STEP = 30;
export const END = START + 20 * STEP;

export const rowsAt = (time, watts) => `1,${time},${watts},1,0,0,0\n2,${time},5,1,1,0,0\n`;

const STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 17, 18, 19, 20];
export const READINGS = STEPS.map((step) => rowsAt(START + step * STEP, step === 5 ? 10 : 900)).join('');

export const JOB_FLAGS = [
  ...['--interval', `${STEP}s`, '--slice', '1m', '--config', 'config.yaml', '--report', 'outliers,alerts,forecast'],
  ...['--out', 'results', '--alerts-out', 'alerts', '--forecast-out', 'forecast'],
];
/** The files that a job with those flags writes. */
export const REPORTS = ['results', 'alerts', 'forecast'];

export function writeSample(folder) {
  writeFileSync(join(folder, 'readings.csv'), READINGS);
  writeFileSync(join(folder, 'config.yaml'), 'rules: [{ name: heavy, above: 500, for: 0s }]\n');
}

// A plug's time at each load, and the levels that this shows.
import { type Columns, LOAD_BINS } from './columns.js';

/** Is added to loads before their ratios are taken, so that a meter's step from 0 to 2 W is no contrast. */
const METER_NOISE = 5000;
/** More than lies between two neighbouring bins, in which a steady load may fall by turns. */
const LEAST_CONTRAST = Math.log(1.7);
const BASE_SHARE = 0.1;

/** Bin 0 is under 1 W. The others are half an octave wide, and the last has no upper end. */
function binOf(milliwatts: number): number {
  if (milliwatts < 1024) return 0;
  const octave = 31 - Math.clz32(milliwatts);
  return Math.min(2 * (octave - 10) + ((milliwatts >> (octave - 1)) & 1) + 1, LOAD_BINS - 1);
}

const bottomOf = (bin: number): number => (bin === 0 ? 0 : (bin & 1 ? 1024 : 768) * 2 ** (bin >> 1));
const middleOf = (bin: number): number => (bottomOf(bin) + bottomOf(bin + 1)) / 2;
const LOGS: readonly number[] = Array.from({ length: LOAD_BINS }, (_, bin) => Math.log(middleOf(bin) + METER_NOISE));

export function addLoad({ loads }: Columns, plug: number, milliwatts: number, milliseconds: number): void {
  loads[plug * LOAD_BINS + binOf(milliwatts)] += milliseconds;
}

/** Fades the plug's past by that factor, and sets its `baseLoad` and `onAbove`. */
export function reviewLevels({ loads, baseLoad, onAbove }: Columns, plug: number, fading: number): void {
  const times = loads.subarray(plug * LOAD_BINS, (plug + 1) * LOAD_BINS);
  let total = 0;
  for (let bin = 0; bin < LOAD_BINS; bin++) {
    times[bin] *= fading;
    total += times[bin];
  }
  let base = 0;
  for (let below = times[0]; below < BASE_SHARE * total; below += times[base]) base++;
  baseLoad[plug] = bottomOf(base);
  onAbove[plug] = splitOf(times, total);
}

/** Otsu's method on the logarithms: halfway between the two groups of loads that differ most, or 0 if none do. */
function splitOf(times: Float32Array, total: number): number {
  let sum = 0;
  let top = 0;
  for (let bin = 0; bin < LOAD_BINS; bin++) {
    sum += times[bin] * LOGS[bin];
    if (times[bin] > 0) top = bin;
  }
  let [lowTime, lowSum, best, split] = [0, 0, 0, 0];
  for (let bin = 0; bin < top; bin++) {
    if (times[bin] === 0) continue;
    lowTime += times[bin];
    lowSum += times[bin] * LOGS[bin];
    // A load of long ago has faded to less than the sums' rounding.
    if (total - lowTime < 1) break;
    const low = lowSum / lowTime;
    const high = (sum - lowSum) / (total - lowTime);
    const variance = lowTime * (total - lowTime) * (high - low) ** 2;
    if (high - low < LEAST_CONTRAST || variance <= best) continue;
    best = variance;
    split = (Math.exp(low) + Math.exp(high)) / 2 - METER_NOISE;
  }
  return split;
}

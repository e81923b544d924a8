// What a plug usually does: its time at each load, and the lengths of its last runs.

/** Bin 0 is under 1 W. The others are half an octave wide, and the last has no upper end. */
const BINS = 32;
const RUNS = 8;
export const BASELINE_WIDTH: number = BINS + RUNS;

const FEWEST_RUNS = 4;

function binOf(milliwatts: number): number {
  if (milliwatts < 1024) return 0;
  const octave = 31 - Math.clz32(milliwatts);
  return Math.min(2 * (octave - 10) + ((milliwatts >> (octave - 1)) & 1) + 1, BINS - 1);
}

const topOf = (bin: number): number => (bin === 0 ? 0 : (bin & 1 ? 1536 : 1024) * 2 ** (bin >> 1));

export function addLoad(baselines: Float32Array, plug: number, milliwatts: number, milliseconds: number): void {
  baselines[plug * BASELINE_WIDTH + binOf(milliwatts)] += milliseconds;
}

export function fadeLoads(baselines: Float32Array, plug: number, factor: number): void {
  for (let bin = 0; bin < BINS; bin++) baselines[plug * BASELINE_WIDTH + bin] *= factor;
}

/** The load that it stays under for that share of all time, or of the time in which it draws anything. */
export function loadQuantile(baselines: Float32Array, plug: number, share: number, of: 'all' | 'drawing'): number {
  const first = of === 'all' ? 0 : 1;
  const times = baselines.subarray(plug * BASELINE_WIDTH + first, plug * BASELINE_WIDTH + BINS);
  let rest = share * times.reduce((sum, time) => sum + time);
  if (rest === 0) return 0;
  const bin = times.findIndex((time) => {
    rest -= time;
    return rest <= 0;
  });
  return topOf(first + bin);
}

/** The time, as it has faded, at about 6 W or more. */
export function timeInUse(baselines: Float32Array, plug: number): number {
  const times = baselines.subarray(plug * BASELINE_WIDTH + binOf(6144), plug * BASELINE_WIDTH + BINS);
  return times.reduce((sum, time) => sum + time);
}

const runsOf = (baselines: Float32Array, plug: number): Float32Array =>
  baselines.subarray(plug * BASELINE_WIDTH + BINS, (plug + 1) * BASELINE_WIDTH);

export function addRun(baselines: Float32Array, plug: number, milliseconds: number): void {
  runsOf(baselines, plug).copyWithin(1, 0)[0] = milliseconds;
}

/** The second longest of the last runs, so that one odd run changes nothing. Zero while there are too few. */
export function usualRun(baselines: Float32Array, plug: number): number {
  const runs = runsOf(baselines, plug);
  return runs[FEWEST_RUNS - 1] > 0 ? runs.toSorted()[RUNS - 2] : 0;
}

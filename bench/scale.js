/** `BENCH_SCALE=0.05` shrinks every recording and window, to try the scenarios out. Such figures judge nothing. */
export const SCALE = Number(process.env.BENCH_SCALE ?? 1);

/** What stands for an hour, in seconds. A multiple of every interval that the scenarios use. */
export const HOUR = 6 * Math.round(600 * SCALE);

export const scaled = (seconds) => Math.round(seconds * SCALE);

export function checkScale() {
  if (!(SCALE >= 0.02 && SCALE <= 1)) throw new Error('BENCH_SCALE must be a number from 0.02 to 1');
}

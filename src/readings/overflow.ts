import { LOWEST_LOAD } from './marks.js';

/** No overflow is nearer to zero than this, in milliwatts. A power of two, so that the cleaner can test for it with no branch. */
export const LOWEST_OVERFLOW: number = 2 ** 22;
/** Where counters of the usual widths end, in steps of a watt or of a decimal part of one. */
const COUNTER_ENDS = [15, 16, 24, 31, 32].flatMap((bits) =>
  [1000, 100, 10, 1, 0.1, 0.01].map((step) => 2 ** bits * step),
);

/** A real appliance may pass through the end of a short counter, so below 20 kW only the end itself is suspect. */
export function looksLikeOverflow(value: number): boolean {
  const size = Math.abs(value);
  if (size < LOWEST_OVERFLOW || value < LOWEST_LOAD) return false;
  return size >= 1e8 || COUNTER_ENDS.some((end) => Math.abs(size - end) <= (end < 2e7 ? 100 : end / 200));
}

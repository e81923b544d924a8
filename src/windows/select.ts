import { lowerRankOf, MEDIAN, type Quantile, upperRankOf } from './quantile.js';

/**
 * The sum of the two middle values of `values[0, length)`, which is twice their median and always an integer.
 * Reorders those values.
 */
export function twiceMedian(values: Int32Array, length: number): number {
  if (length <= 2) return values[0] + values[length - 1];
  if (length === 3) {
    const a = values[0];
    const b = values[1];
    return 2 * Math.max(Math.min(a, b), Math.min(Math.max(a, b), values[2]));
  }
  return twiceQuantile(values, length, MEDIAN);
}

/** The same for any quantile. */
export function twiceQuantile(values: Int32Array, length: number, quantile: Quantile): number {
  const upperRank = upperRankOf(quantile, length);
  const upper = select(values, length, upperRank);
  if (lowerRankOf(quantile, length) === upperRank) return 2 * upper;
  let lower = values[0];
  for (let i = 1; i < upperRank; i++) if (values[i] > lower) lower = values[i];
  return lower + upper;
}

/** Quickselect: puts the value of the given rank in its sorted place, with nothing greater before it. */
export function select(values: Int32Array, length: number, rank: number): number {
  let low = 0;
  let high = length - 1;
  for (let rounds = 0; low < high; rounds++) {
    // An order that defeats the choice of pivot must not cost quadratic time.
    if (rounds === 64) {
      values.subarray(low, high + 1).sort();
      break;
    }
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i <= j) {
        const swapped = values[i];
        values[i++] = values[j];
        values[j--] = swapped;
      }
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

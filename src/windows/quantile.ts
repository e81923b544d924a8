/** A place in sorted values: of n, the one at rank ⌈n · percent / 100⌉. */
export interface Quantile {
  /** A whole number from 1 to 99. */
  readonly percent: number;
  /** Whether, if that rank needed no rounding, its value is averaged with the next. */
  readonly isAveraged: boolean;
}

export const MEDIAN: Quantile = { percent: 50, isAveraged: true };

/** The ranks, from 0, of the two values whose mean is the quantile of so many. They are mostly the same. */
export const lowerRankOf = ({ percent }: Quantile, count: number): number => Math.ceil((count * percent) / 100) - 1;

export const upperRankOf = (quantile: Quantile, count: number): number =>
  quantile.isAveraged ? Math.floor((count * quantile.percent) / 100) : lowerRankOf(quantile, count);

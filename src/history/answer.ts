import type { Cell, Columns } from './tables.js';

export type Pages = AsyncIterable<Cell[][]>;

/** A question's rows, as they become known. */
export interface Answer {
  readonly columns: Columns;
  readonly pages: Pages;
}

export const rounded = (value: number, places: number = 4): number => Number(value.toFixed(places));

import { omitRows, type Rows } from './rows.js';

// A row whose value is one of these is no load, but says something about its plug's hold. No load is this low.

/** The plug has no value from this time on. It is a row of the input, and has an outcome. The others have none. */
export const UNAVAILABLE: number = -(2 ** 31);
/** Its device has sent something, if not a load. */
export const ALIVE: number = UNAVAILABLE + 1;
/** Its loads are held from here on, each up to `--max-gap`. */
export const HELD: number = UNAVAILABLE + 2;
/** The same for a source that marks its own outages, and so needs no `--max-gap`. */
export const HELD_UNTIL_MARKED: number = UNAVAILABLE + 3;
/** Its recording goes no further, so its load holds through this time and no longer. */
export const UNOBSERVED: number = UNAVAILABLE + 4;

export const LOWEST_LOAD: number = UNOBSERVED + 1;

/** Whether it is a mark that has no outcome. */
export const isHoldMark = (value: number): boolean => value < LOWEST_LOAD && value !== UNAVAILABLE;

export function countHoldMarks(values: Int32Array, from: number = 0, to: number = values.length): number {
  let count = 0;
  for (let i = from; i < to; i++) if (isHoldMark(values[i])) count++;
  return count;
}

export const hasLoad = (values: Int32Array): boolean => values.some((value) => value >= LOWEST_LOAD);

export function withoutHoldMarks(rows: Rows): Rows {
  const marks: number[] = [];
  for (let i = 0; i < rows.values.length; i++) if (isHoldMark(rows.values[i])) marks.push(i);
  return omitRows(rows, marks);
}

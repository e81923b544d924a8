import { OperatorError } from '../errors.js';
import type { BlockFormat } from '../source.js';

/** Blocks that are plain arrays of records. */
export function arrayFormat<T>(eventTime: (record: T) => number | Date): BlockFormat<readonly T[], T> {
  const timeOf = (record: T): number => {
    try {
      const time = eventTime(record);
      // `Number` would take null and empty text for 1970.
      if (typeof time === 'number' || time instanceof Date) return Number(time);
      throw new TypeError(`it gave ${time === null ? null : typeof time}; return Unix milliseconds or a Date`);
    } catch (error) {
      throw new OperatorError('eventTime', undefined, error);
    }
  };
  return {
    size: (records) => records.length,
    times: (records) => records.map(timeOf),
    cut: ({ block, from, to }) => block.slice(from, to),
    gather: (slices) => slices.flatMap(({ block, from, to }) => block.slice(from, to)),
  };
}

import { OperatorError } from '../errors.js';
import type { BlockFormat } from '../source.js';

/** Blocks that are plain arrays of records. */
export function arrayFormat<T>(eventTime: (record: T) => number | Date): BlockFormat<readonly T[], T> {
  const timeOf = (record: T): number => {
    try {
      return Number(eventTime(record));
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

import { allocateRows, type Rows } from './rows.js';

/** A copy of the rows at the given indexes. */
export function pickRows({ times, keys, values }: Rows, indexes: readonly number[]): Rows {
  const picked = allocateRows(indexes.length);
  for (let i = 0; i < indexes.length; i++) {
    picked.times[i] = times[indexes[i]];
    picked.keys[i] = keys[indexes[i]];
    picked.values[i] = values[indexes[i]];
  }
  return picked;
}

/** A copy in time order. Rows of one instant keep their order. */
export function sortRows(rows: Rows): Rows {
  const { times } = rows;
  const indexes = new Array<number>(times.length);
  for (let i = 0; i < indexes.length; i++) indexes[i] = i;
  // An array's sort merges the stretches that already rise or fall, which is what real files are made of.
  indexes.sort((a, b) => times[a] - times[b]);
  return pickRows(rows, indexes);
}

/** The rows themselves if they are in order, as they nearly always are. */
export function inTimeOrder(rows: Rows): Rows {
  const { times } = rows;
  for (let i = 1; i < times.length; i++) if (times[i] < times[i - 1]) return sortRows(rows);
  return rows;
}

/** A copy in time order, and by value within an instant. So it is the same in whatever order the rows came. */
export function byTimeAndValue(rows: Rows): Rows {
  const { times, values } = rows;
  return pickRows(
    rows,
    [...times.keys()].sort((a, b) => times[a] - times[b] || values[a] - values[b]),
  );
}

/** Load rows in columns of equal length. */
export interface Rows {
  /** Unix milliseconds. */
  readonly times: Float64Array;
  /** Each row's plug, as its index in the registry. */
  readonly keys: Int32Array;
  /** Milliwatts, or one of the marks in marks.ts. */
  readonly values: Int32Array;
}

export const ROW_BYTES = 16;

/** All three columns share one buffer, so that a thread can hand them over in one piece. */
export const allocateRows = (size: number): Rows => rowsIn(new ArrayBuffer(size * ROW_BYTES), 0, size);

/** So many rows in a buffer, from that byte on. */
export function rowsIn(buffer: ArrayBufferLike, offset: number, size: number): Rows {
  return {
    times: new Float64Array(buffer, offset, size),
    keys: new Int32Array(buffer, offset + size * 8, size),
    values: new Int32Array(buffer, offset + size * 12, size),
  };
}

export const NO_ROWS: Rows = allocateRows(0);

/** Rows `[from, to)`, without copying. */
export function viewRows({ times, keys, values }: Rows, from: number, to: number = keys.length): Rows {
  return { times: times.subarray(from, to), keys: keys.subarray(from, to), values: values.subarray(from, to) };
}

/** A copy of the parts, one after another. */
export function joinRows(parts: readonly Rows[], allocate: (size: number) => Rows = allocateRows): Rows {
  const joined = allocate(parts.reduce((size, { keys }) => size + keys.length, 0));
  let at = 0;
  for (const { times, keys, values } of parts) {
    joined.times.set(times, at);
    joined.keys.set(keys, at);
    joined.values.set(values, at);
    at += keys.length;
  }
  return joined;
}

/** The rows from `first` on, less those at the given rising indexes. */
export function omitRows(rows: Rows, omitted: readonly number[], first: number = 0): Rows {
  const cuts = omitted.filter((index) => index >= first);
  if (cuts.length === 0) return viewRows(rows, first);
  return joinRows([first - 1, ...cuts].map((cut, i) => viewRows(rows, cut + 1, cuts[i])));
}

/** A copy that undoes a deal: the first row of each part in turn, then the second of each, and so on. */
export function interleaveRows(parts: readonly Rows[], allocate: (size: number) => Rows = allocateRows): Rows {
  const total = parts.reduce((size, { keys }) => size + keys.length, 0);
  const isDealt = parts.every(({ keys }, turn) => keys.length === Math.ceil((total - turn) / parts.length));
  if (parts.length === 1 || !isDealt) return joinRows(parts, allocate);
  const all = allocate(total);
  for (let turn = 0; turn < parts.length; turn++) spread(parts[turn], all, turn, parts.length);
  return all;
}

function spread({ times, keys, values }: Rows, target: Rows, first: number, step: number): void {
  const { times: allTimes, keys: allKeys, values: allValues } = target;
  for (let i = 0, at = first; i < keys.length; i++, at += step) {
    allTimes[at] = times[i];
    allKeys[at] = keys[i];
    allValues[at] = values[i];
  }
}

export interface Row {
  readonly time: number;
  readonly key: number;
  readonly value: number;
}

/** For sources that get a few rows at a time. */
export function columnsOf(list: readonly Row[]): Rows {
  if (list.length === 0) return NO_ROWS;
  const rows = allocateRows(list.length);
  for (const [i, { time, key, value }] of list.entries()) {
    rows.times[i] = time;
    rows.keys[i] = key;
    rows.values[i] = value;
  }
  return rows;
}

export function latestOf(times: Float64Array): number {
  let latest = -Infinity;
  for (let i = 0; i < times.length; i++) if (times[i] > latest) latest = times[i];
  return latest;
}

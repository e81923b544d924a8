import { UNAVAILABLE } from '../readings/marks.js';
import { type Answer, type Pages, rounded } from './answer.js';
import type { PastLoads } from './past-loads.js';
import type { OnProgress } from './scan.js';
import { type Cell, PLUG_COLUMNS } from './tables.js';

const PAGE_CELLS = 100_000;
/** About this much of a wide grid's time goes into finding its columns. */
const FIRST_PASS_SHARE = 0.25;

/** Its start, and by plug the mean load in watts. */
type Step = [number, Map<number, number>];
/** By plug: milliwatts times their weights, and those weights. */
type Sums = Map<number, [number, number]>;

function add(sums: Sums, key: number, value: number, weight: number): void {
  const [sum, weights] = sums.get(key) ?? [0, 0];
  sums.set(key, [sum + (value / 1000) * weight, weights + weight]);
}

/** The steps that have loads, some at a time. A held load is weighted by time. */
async function* steps(
  past: PastLoads,
  step: number,
  maxGap: number | undefined,
  onProgress?: OnProgress,
): AsyncGenerator<Step[]> {
  const [reported, held]: Sums[] = [new Map(), new Map()];
  const holds = past.holds(maxGap, ({ key, from, to, value }) => {
    if (to > from && holds.isHeld(key)) add(held, key, value, to - from);
  });
  const done: Step[] = [];
  let start = Number.NaN;
  const finish = (): void => {
    holds.settle(start + step);
    const means = new Map([...reported, ...held].map(([key, [sum, weight]]) => [key, rounded(sum / weight)]));
    if (means.size > 0) done.push([start, means]);
    for (const sums of [reported, held]) sums.clear();
  };
  for await (const { times, keys, values, isReport } of past.rows(onProgress)) {
    for (let i = 0; i < keys.length; i++) {
      const own = Math.floor(times[i] / step) * step;
      if (Number.isNaN(start)) start = own;
      while (start < own) {
        finish();
        start = holds.isHoldingAt(start + step) ? start + step : own;
        if (done.length * holds.size >= PAGE_CELLS) yield done.splice(0);
      }
      holds.take(times[i], keys[i], values[i]);
      if (isReport[i] && values[i] !== UNAVAILABLE) add(reported, keys[i], values[i], 1);
    }
    yield done.splice(0);
  }
  if (!Number.isNaN(start)) finish();
  yield done;
}

/** A row for each step and plug that has a load. */
export function longGrid(past: PastLoads, step: number, maxGap: number | undefined, onProgress?: OnProgress): Answer {
  async function* pages(): Pages {
    const { plugs } = past;
    for await (const done of steps(past, step, maxGap, onProgress)) {
      yield done.flatMap(([time, means]) =>
        plugs.byName(means.keys()).map((key) => [time, ...plugs.cells(key), means.get(key) ?? null]),
      );
    }
  }
  return { columns: { time: 'time', ...PLUG_COLUMNS, watts: 'number' }, pages: pages() };
}

/** A row for every step and a column for each plug. A first pass finds the plugs. */
export async function wideGrid(
  past: PastLoads,
  step: number,
  maxGap: number | undefined,
  onProgress?: OnProgress,
): Promise<Answer> {
  const { plugs } = past;
  const part = (from: number, to: number): OnProgress | undefined =>
    onProgress && ((share) => onProgress(from + share * (to - from)));
  await past.meetPlugs(part(0, FIRST_PASS_SHARE));
  const keys = plugs.byName(plugs.plugs.keys());
  async function* pages(): Pages {
    let next: number | undefined;
    let page: Cell[][] = [];
    for await (const done of steps(past, step, maxGap, part(FIRST_PASS_SHARE, 1))) {
      for (const [time, means] of done) {
        for (next ??= time; next <= time; next += step) {
          page.push([next, ...keys.map((key) => (next === time ? (means.get(key) ?? null) : null))]);
          if (page.length * keys.length < PAGE_CELLS) continue;
          yield page;
          page = [];
        }
      }
    }
    yield page;
  }
  const heading = (key: number): string =>
    plugs
      .cells(key)
      .map((name) => name.replace(/[\\/]/g, '\\$&'))
      .join('/');
  return {
    columns: { time: 'time', ...Object.fromEntries(keys.map((key) => [heading(key), 'number'])) },
    pages: pages(),
  };
}

import { compareNames, type PlugName, PlugRegistry } from '../readings/plug-registry.js';
import { type Cell, type Columns, PLUG_COLUMNS } from './tables.js';

export type Pages = AsyncIterable<Cell[][]>;

/** A query's rows, as they become known. */
export interface Answer {
  readonly columns: Columns;
  readonly pages: Pages;
}

const WATT_MS_PER_KWH = 3.6e9;
const rounded = (value: number, places: number = 4): number => Number(value.toFixed(places));
const cellsOf = ({ house, household, plug }: PlugName): string[] => [house, household, plug];

/** Numbers the plugs in rows of readings. */
class Plugs extends PlugRegistry {
  keyOf([, house, household, plug]: Cell[]): number {
    return this.intern({ house: String(house), household: String(household), plug: String(plug) });
  }

  cells(key: number): string[] {
    return cellsOf(this.plugs[key]);
  }

  byName(keys: Iterable<number>): number[] {
    return [...keys].sort((i, j) => {
      const [a, b] = [this.plugs[i], this.plugs[j]];
      return compareNames(a.house, b.house) || compareNames(a.household, b.household) || compareNames(a.plug, b.plug);
    });
  }
}

/** For each plug. A load counts towards energy until the plug's next reading, but for at most `maxGap`. */
export function statistics(readings: Pages, maxGap: number): Answer {
  async function* pages(): Pages {
    const plugs = new Plugs();
    const tallies: { counts: Map<number, number>; time: number; watts: number; energy: number }[] = [];
    for await (const rows of readings) {
      for (const row of rows) {
        const [key, time, watts] = [plugs.keyOf(row), Number(row[0]), Number(row[4])];
        tallies[key] ??= { counts: new Map(), time, watts: 0, energy: 0 };
        const tally = tallies[key];
        tally.energy += tally.watts * Math.min(time - tally.time, maxGap);
        tally.time = time;
        tally.watts = watts;
        if (row[4] !== null) tally.counts.set(watts, (tally.counts.get(watts) ?? 0) + 1);
      }
    }
    yield plugs.byName(tallies.keys()).map((key) => {
      const { counts, energy } = tallies[key];
      return [...plugs.cells(key), ...summary(counts), rounded(energy / WATT_MS_PER_KWH, 6)];
    });
  }
  const figures: Columns = { min: 'number', max: 'number', mean: 'number', median: 'number', stddev: 'number' };
  return { columns: { ...PLUG_COLUMNS, count: 'count', ...figures, kwh: 'number' }, pages: pages() };
}

function summary(counts: ReadonlyMap<number, number>): Cell[] {
  const values = [...counts].sort(([a], [b]) => a - b);
  const total = (of: (watts: number) => number): number => values.reduce((sum, [watts, n]) => sum + n * of(watts), 0);
  const count = total(() => 1);
  if (count === 0) return [0, null, null, null, null, null];
  const ranked = (rank: number): number => {
    let i = 0;
    for (let seen = values[0][1]; seen <= rank; seen += values[i][1]) i++;
    return values[i][0];
  };
  const mean = total((watts) => watts) / count;
  const median = (ranked(Math.floor((count - 1) / 2)) + ranked(Math.floor(count / 2))) / 2;
  const deviation = count > 1 ? rounded(Math.sqrt(total((watts) => (watts - mean) ** 2) / (count - 1))) : null;
  return [count, ranked(0), ranked(count - 1), rounded(mean), rounded(median), deviation];
}

/** For each page of readings, the steps that it completes, with each plug's mean. */
async function* steps(readings: Pages, step: number, plugs: Plugs): AsyncGenerator<[number, Map<number, number>][]> {
  let start = Number.NaN;
  const sums = new Map<number, [number, number]>();
  const finish = (): [number, Map<number, number>][] => {
    const means = new Map([...sums].map(([key, [sum, count]]) => [key, rounded(sum / count)]));
    sums.clear();
    return means.size > 0 ? [[start, means]] : [];
  };
  for await (const rows of readings) {
    const done: [number, Map<number, number>][] = [];
    for (const row of rows) {
      if (row[4] === null) continue;
      const own = Math.floor(Number(row[0]) / step) * step;
      if (own !== start) done.push(...finish());
      start = own;
      const key = plugs.keyOf(row);
      const [sum, count] = sums.get(key) ?? [0, 0];
      sums.set(key, [sum + Number(row[4]), count + 1]);
    }
    yield done;
  }
  yield finish();
}

/** A row for each step and plug that has readings. */
export function longGrid(readings: Pages, step: number): Answer {
  async function* pages(): Pages {
    const plugs = new Plugs();
    for await (const done of steps(readings, step, plugs)) {
      yield done.flatMap(([time, means]) =>
        plugs.byName(means.keys()).map((key) => [time, ...plugs.cells(key), means.get(key) ?? null]),
      );
    }
  }
  return { columns: { time: 'time', ...PLUG_COLUMNS, watts: 'number' }, pages: pages() };
}

const PAGE_CELLS = 100_000;

/** A row for every step and a column for each plug. `names` is a first pass, which needs no loads. */
export async function wideGrid(names: Pages, readings: Pages, step: number): Promise<Answer> {
  const plugs = new Plugs();
  for await (const rows of names) for (const row of rows) plugs.keyOf(row);
  const keys = plugs.byName(plugs.plugs.keys());
  async function* pages(): Pages {
    let next: number | undefined;
    let page: Cell[][] = [];
    for await (const done of steps(readings, step, plugs)) {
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

/** Loads are in watts, and lengths in milliseconds. */
export interface Condition {
  readonly above?: number;
  readonly below?: number;
  readonly for?: number;
  readonly maxGap: number;
}

/** The stretches in which a plug's load met the condition, each as it ends. */
export function intervals(readings: Pages, condition: Condition): Answer {
  const { above = Number.NEGATIVE_INFINITY, below = Number.POSITIVE_INFINITY, for: least = 0, maxGap } = condition;
  async function* pages(): Pages {
    const plugs = new Plugs();
    const open = new Map<number, { start: number; last: number; min: number; max: number }>();
    const done: Cell[][] = [];
    const close = (key: number, at?: number): void => {
      const run = open.get(key);
      if (!run) return;
      open.delete(key);
      const end = Math.min(at ?? run.last, run.last + maxGap);
      if (end - run.start < least) return;
      done.push([...plugs.cells(key), run.start, end, (end - run.start) / 1000, run.min, run.max]);
    };
    for await (const rows of readings) {
      for (const row of rows) {
        const [key, time, watts] = [plugs.keyOf(row), Number(row[0]), Number(row[4])];
        const holds = row[4] !== null && watts > above && watts < below;
        if (!holds || time - (open.get(key)?.last ?? time) > maxGap) close(key, time);
        if (!holds) continue;
        const { start, min, max } = open.get(key) ?? { start: time, min: watts, max: watts };
        open.set(key, { start, last: time, min: Math.min(min, watts), max: Math.max(max, watts) });
      }
      yield done.splice(0);
    }
    for (const key of plugs.byName(open.keys())) close(key);
    yield done;
  }
  const figures: Columns = { start: 'time', end: 'time', seconds: 'number', min: 'number', max: 'number' };
  return { columns: { ...PLUG_COLUMNS, ...figures }, pages: pages() };
}

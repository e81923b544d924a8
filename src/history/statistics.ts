import { UNAVAILABLE } from '../readings/marks.js';
import { type Answer, type Pages, rounded } from './answer.js';
import type { PastLoads } from './past-loads.js';
import { type Cell, type Columns, PLUG_COLUMNS } from './tables.js';

const MILLIWATT_MS_PER_KWH = 3.6e12;

/** By milliwatts: how many reports had that load, or for how long it was held. */
type Weights = Map<number, number>;

interface Tally {
  readonly reports: Weights;
  readonly held: Weights;
  energy: number;
}

function add(weights: Weights, value: number, weight: number): void {
  weights.set(value, (weights.get(value) ?? 0) + weight);
}

/** A row for each plug. */
export function statistics(past: PastLoads, maxGap: number | undefined): Answer {
  async function* pages(): Pages {
    const tallies = new Map<number, Tally>();
    const tallyOf = (key: number): Tally => {
      const tally = tallies.get(key) ?? { reports: new Map(), held: new Map(), energy: 0 };
      if (tally.reports.size === 0) tallies.set(key, tally);
      return tally;
    };
    const holds = past.holds(maxGap, ({ key, from, to, value }) => {
      const tally = tallyOf(key);
      tally.energy += value * (to - from);
      if (to > from && past.held.has(key)) add(tally.held, value, to - from);
    });
    for await (const rows of past.rows()) {
      for (const { time, key, value, isReport } of rows) {
        holds.take(time, key, value);
        if (!isReport) continue;
        const { reports } = tallyOf(key);
        if (value !== UNAVAILABLE) add(reports, value, 1);
      }
    }
    holds.settle(Infinity);
    yield past.plugs.byName(tallies.keys()).map((key) => {
      const tally = tallyOf(key);
      return [...past.plugs.cells(key), ...summary(tally), rounded(tally.energy / MILLIWATT_MS_PER_KWH, 6)];
    });
  }
  const figures: Columns = { min: 'number', max: 'number', mean: 'number', median: 'number', stddev: 'number' };
  return { columns: { ...PLUG_COLUMNS, count: 'count', ...figures, kwh: 'number' }, pages: pages() };
}

/** Held loads are weighted by time, as if there were a reading each millisecond. */
function summary({ reports, held }: Tally): Cell[] {
  const count = [...reports.values()].reduce((sum, one) => sum + one, 0);
  const values = [...(held.size > 0 ? held : reports)].map(([value, weight]) => [value / 1000, weight]);
  if (values.length === 0) return [0, null, null, null, null, null];
  values.sort(([a], [b]) => a - b);
  const total = (of: (watts: number) => number): number => values.reduce((sum, [watts, n]) => sum + n * of(watts), 0);
  const size = total(() => 1);
  const ranked = (rank: number): number => {
    let i = 0;
    for (let seen = values[0][1]; seen <= rank; seen += values[i][1]) i++;
    return values[i][0];
  };
  let [min, max] = [ranked(0), ranked(size - 1)];
  for (const value of reports.keys()) [min, max] = [Math.min(min, value / 1000), Math.max(max, value / 1000)];
  const mean = total((watts) => watts) / size;
  const median = (ranked(Math.floor((size - 1) / 2)) + ranked(Math.floor(size / 2))) / 2;
  const deviation = size > 1 ? rounded(Math.sqrt(total((watts) => (watts - mean) ** 2) / (size - 1))) : null;
  return [count, min, max, rounded(mean), rounded(median), deviation];
}

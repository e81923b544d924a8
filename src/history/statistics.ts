import { ENERGY_PER_KWH } from '../energy/tariff.js';
import { UNAVAILABLE } from '../readings/marks.js';
import { type Answer, type Pages, rounded } from './answer.js';
import { LoadCounts, sortedWeights, type Weights } from './load-weights.js';
import type { PastLoads, PastRows } from './past-loads.js';
import type { OnProgress } from './scan.js';
import { type Cell, type Columns, PLUG_COLUMNS } from './tables.js';

interface Tally {
  readonly reports: LoadCounts;
  /** By milliwatts, for how long that load was held. */
  readonly held: Map<number, number>;
  energy: number;
}

/** A row for each plug. */
export function statistics(past: PastLoads, maxGap: number | undefined, onProgress?: OnProgress): Answer {
  const tallies: (Tally | undefined)[] = [];
  const tallyOf = (key: number): Tally => {
    while (tallies.length <= key) tallies.push(undefined);
    tallies[key] ??= { reports: new LoadCounts(), held: new Map(), energy: 0 };
    return tallies[key];
  };
  const holds = past.holds(maxGap, ({ key, from, to, value }) => {
    const tally = tallyOf(key);
    tally.energy += value * (to - from);
    if (past.held.size > 0 && to > from && past.held.has(key))
      tally.held.set(value, (tally.held.get(value) ?? 0) + (to - from));
  });
  const take = ({ times, keys, values, isReport }: PastRows): void => {
    const order = byPlug(keys, past.plugs.size);
    for (let at = 0; at < order.length; at++) {
      const i = order[at];
      holds.take(times[i], keys[i], values[i]);
      if (!isReport[i]) continue;
      const { reports } = tallyOf(keys[i]);
      if (values[i] !== UNAVAILABLE) reports.add(values[i]);
    }
  };
  async function* pages(): Pages {
    for await (const rows of past.rows(onProgress)) take(rows);
    holds.settle(Infinity);
    yield past.plugs.byName([...tallies.keys()].filter((key) => tallies[key])).map((key) => {
      const tally = tallyOf(key);
      return [...past.plugs.cells(key), ...summary(tally), rounded(tally.energy / ENERGY_PER_KWH, 6)];
    });
  }
  const figures: Columns = { min: 'number', max: 'number', mean: 'number', median: 'number', stddev: 'number' };
  return { columns: { ...PLUG_COLUMNS, count: 'count', ...figures, kwh: 'number' }, pages: pages() };
}

/** The rows' indexes, a plug at a time. Its state then stays in the cache, and its branches are foreseen. */
function byPlug(keys: Int32Array, plugs: number): Int32Array {
  const starts = new Int32Array(plugs + 1);
  const order = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) starts[keys[i] + 1]++;
  for (let key = 1; key < plugs; key++) starts[key] += starts[key - 1];
  for (let i = 0; i < keys.length; i++) order[starts[keys[i]]++] = i;
  return order;
}

/** Held loads are weighted by time, as if there were a reading each millisecond. */
function summary({ reports, held }: Tally): Cell[] {
  const reported = reports.counted();
  const weighted = held.size > 0 ? sortedWeights(held) : reported;
  const { loads, weights } = weighted;
  if (loads.length === 0) return [0, null, null, null, null, null];
  const size = total(weighted, () => 1);
  const ranked = (rank: number): number => {
    let i = 0;
    for (let seen = weights[0]; seen <= rank; seen += weights[i]) i++;
    return loads[i] / 1000;
  };
  const min = Math.min(loads[0], reported.loads.at(0) ?? Infinity) / 1000;
  const max = Math.max(loads[loads.length - 1], reported.loads.at(-1) ?? -Infinity) / 1000;
  const mean = total(weighted, (watts) => watts) / size;
  const median = (ranked(Math.floor((size - 1) / 2)) + ranked(Math.floor(size / 2))) / 2;
  const deviation = size > 1 ? rounded(Math.sqrt(total(weighted, (watts) => (watts - mean) ** 2) / (size - 1))) : null;
  return [total(reported, () => 1), min, max, rounded(mean), rounded(median), deviation];
}

function total({ loads, weights }: Weights, of: (watts: number) => number): number {
  let sum = 0;
  for (let i = 0; i < loads.length; i++) sum += weights[i] * of(loads[i] / 1000);
  return sum;
}

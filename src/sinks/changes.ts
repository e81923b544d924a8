import { type HouseResult, percentOf, type WindowResult } from '../models/results.js';

/** For each model and window, each house's last percent. */
type Percents = Map<string, Map<string, number | undefined>>;

/** Keeps only the rows whose percent has changed, and adds one with no plugs for a house that has dropped out. */
export class ChangeFilter {
  #last: Percents = new Map();
  readonly #compare: (a: string, b: string) => number;

  /** @param compare the order of houses. */
  constructor(compare: (a: string, b: string) => number) {
    this.#compare = compare;
  }

  save(): Percents {
    return this.#last;
  }

  restore(saved: Percents): void {
    this.#last = saved;
  }

  apply(result: WindowResult): WindowResult {
    const series = `${result.model} ${result.end - result.start}`;
    const before = this.#last.get(series) ?? new Map<string, number | undefined>();
    const now = new Map(result.houses.map((row) => [row.house, percentOf(row)]));
    this.#last.set(series, now);
    const changed = result.houses.filter(({ house }) => now.get(house) !== before.get(house));
    const gone = [...before.keys()].filter((house) => !now.has(house));
    if (gone.length === 0) return { ...result, houses: changed };
    const rows: HouseResult[] = [...changed, ...gone.map((house) => ({ house, plugs: 0, outliers: 0 }))];
    return { ...result, houses: rows.sort((a, b) => this.#compare(a.house, b.house)) };
  }
}

import type { Span } from '../../readings/holds.js';
import type { PlugName } from '../../readings/plug-registry.js';
import { identityOf } from '../../readings/plug-registry.js';
import { select } from '../../windows/select.js';
import type { Calendar } from '../calendar.js';
import type { DayCells } from '../day-cells.js';

/** The stand-by load is the one that a plug's quarters of an hour are at or below for this share of the time. */
const STANDBY_SHARE = 0.1;
const LEAST_STANDBY_MS = 12 * 3_600_000;

/** One period's energy in each band of the tariff, and the milliseconds that were observed. */
export interface Sums {
  readonly byBand: number[];
  observed: number;
}

/** The energy of a plug or of many, by period. */
export class Usage {
  readonly periods: Map<number, Sums> = new Map();
  readonly #bands: number;

  constructor(bands: number) {
    this.#bands = bands;
  }

  sumsOf(period: number): Sums {
    const known = this.periods.get(period);
    if (known) return known;
    const sums = this.#noSums();
    this.periods.set(period, sums);
    return sums;
  }

  /** Splits the span where a period or a price changes. */
  addSpan({ from, to, value }: Span, calendar: Calendar): void {
    for (let at = from; at < to; ) {
      const piece = calendar.pieceAt(at);
      const [sums, length] = [this.sumsOf(piece.period), Math.min(to, piece.to) - at];
      sums.byBand[piece.band] += value * length;
      sums.observed += length;
      at = piece.to;
    }
  }

  add(other: Usage): void {
    for (const [period, sums] of other.periods) addSums(this.sumsOf(period), sums);
  }

  total(): Sums {
    const total = this.#noSums();
    for (const sums of this.periods.values()) addSums(total, sums);
    return total;
  }

  #noSums(): Sums {
    return { byBand: new Array<number>(this.#bands).fill(0), observed: 0 };
  }
}

function addSums(total: Sums, { byBand, observed }: Sums): void {
  for (let band = 0; band < byBand.length; band++) total.byBand[band] += byBand[band];
  total.observed += observed;
}

/** Cells from one index up to another that lie in one period and one band. */
interface Run {
  readonly from: number;
  readonly to: number;
  readonly period: number;
  readonly band: number;
}

/** Sums plugs' cells into a calendar's periods, from one period up to and including another. */
export class UsageTally {
  readonly plugs: Map<string, { name: PlugName; usage: Usage }> = new Map();
  readonly #calendar: Calendar;
  readonly #bands: number;
  readonly #periods: readonly [number, number];
  #cut: Pick<DayCells, 'start' | 'grid'> | undefined;
  #runs: Run[] = [];

  constructor(calendar: Calendar, bands: number, periods: readonly [number, number]) {
    this.#calendar = calendar;
    this.#bands = bands;
    this.#periods = periods;
  }

  add(day: DayCells): void {
    const { name, energy, observed } = day;
    let usage: Usage | undefined;
    for (const { from, to, period, band } of this.#runsOf(day)) {
      let [sum, length] = [0, 0];
      for (let cell = from; cell < to; cell++) {
        sum += energy[cell];
        length += observed[cell];
      }
      if (length === 0) continue;
      usage ??= this.#usageOf(name);
      const sums = usage.sumsOf(period);
      sums.byBand[band] += sum;
      sums.observed += length;
    }
  }

  #usageOf(name: PlugName): Usage {
    const plug = this.plugs.get(identityOf(name)) ?? { name, usage: new Usage(this.#bands) };
    this.plugs.set(identityOf(name), plug);
    return plug.usage;
  }

  #runsOf(day: DayCells): Run[] {
    const { start, grid } = day;
    if (this.#cut?.start === start && this.#cut.grid === grid) return this.#runs;
    [this.#cut, this.#runs] = [day, []];
    for (let from = 0, to = 0; from < grid.size; from = to) {
      const { to: end, period, band } = this.#calendar.pieceAt(start + grid.starts[from]);
      while (to < grid.size && start + grid.starts[to] < end) to++;
      if (period >= this.#periods[0] && period <= this.#periods[1]) this.#runs.push({ from, to, period, band });
    }
    return this.#runs;
  }
}

/** In milliwatts, from a plug's cells between two times. Undefined if too little of that was observed. */
export function standbyOf(days: readonly DayCells[], from: number, to: number): number | undefined {
  const means = new Int32Array(days.reduce((cells, { grid }) => cells + grid.size, 0));
  let [count, length] = [0, 0];
  for (const { start, grid, energy, observed } of days) {
    // A tariff may have cut each quarter of an hour into several cells.
    const parts = grid.phases.length;
    for (let first = 0; first < grid.size; first += parts) {
      const time = start + grid.starts[first];
      let [sum, seen] = [0, 0];
      for (let cell = first; cell < first + parts; cell++) {
        sum += energy[cell];
        seen += observed[cell];
      }
      if (seen === 0 || time < from || time >= to) continue;
      means[count++] = Math.round(sum / seen);
      length += seen;
    }
  }
  if (length < LEAST_STANDBY_MS) return undefined;
  return Math.max(0, select(means, count, Math.ceil(count * STANDBY_SHARE) - 1));
}

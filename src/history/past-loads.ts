import { BRIEF_MS, Holds, type Span } from '../readings/holds.js';
import { HELD_UNTIL_MARKED, UNAVAILABLE, UNOBSERVED } from '../readings/marks.js';
import type { Row } from '../readings/rows.js';
import { ArchivedPlugs } from './archived-plugs.js';
import { type ArchiveFolder, HOUR_MS } from './folder.js';
import { type Filter, scan } from './scan.js';
import type { Cell } from './tables.js';

export interface PastRow extends Row {
  /** Whether it is one of the readings that were asked for. The others are marks, and loads that were held before. */
  readonly isReport: boolean;
}

/** A time in which a plug was observed without a break, and its load at the start. */
interface Stretch {
  readonly key: number;
  readonly start: number;
  end: number;
  readonly value: number;
}

const milliwattsOf = (watts: Cell): number => (watts === null ? UNAVAILABLE : Math.round(Number(watts) * 1000));

/** An archive's readings, with the marks that make their loads hold just as they did in the jobs that wrote them. */
export class PastLoads {
  readonly plugs: ArchivedPlugs = new ArchivedPlugs();
  /** The plugs that have had held loads. */
  readonly held = new Set<number>();
  /** Of the latest grid, in milliseconds. */
  step: number | undefined;
  readonly #folder: ArchiveFolder;
  readonly #filter: Filter;
  readonly #from: number;
  readonly #stretches: Stretch[] = [];
  /** Where a load ends, at the latest, that was reported on a timer to a job which then stopped listening. */
  readonly #stops: PastRow[] = [];

  private constructor(folder: ArchiveFolder, filter: Filter) {
    this.#folder = folder;
    this.#filter = filter;
    this.#from = filter.from ?? -Infinity;
  }

  /** Stretches that meet or overlap are joined, so it does not matter how the runs were cut. */
  static async open(folder: ArchiveFolder, filter: Filter = {}): Promise<PastLoads> {
    const past = new PastLoads(folder, filter);
    const latest: Stretch[] = [];
    const from = Math.floor(past.#from / HOUR_MS) * HOUR_MS;
    for await (const rows of scan(folder, 'holds', { ...filter, from })) {
      for (const row of rows) {
        const [start, end] = [Number(row[0]), Math.min(Number(row[4]), filter.to ?? Infinity)];
        if (end < past.#from) continue;
        const key = past.plugs.keyOf(row);
        if (row[5] === null) {
          past.#stops.push({ time: start + BRIEF_MS, key, value: UNOBSERVED, isReport: false });
          continue;
        }
        past.held.add(key);
        past.step = row[6] === null ? undefined : Math.round(Number(row[6]) * 1000);
        if (start <= latest[key]?.end) latest[key].end = Math.max(latest[key].end, end);
        else {
          latest[key] = { key, start, end, value: milliwattsOf(row[5]) };
          past.#stretches.push(latest[key]);
        }
      }
    }
    return past;
  }

  /** The rule to give `rows` to. Its spans are cut to the times that were asked for. */
  holds(maxGap: number | undefined, onSpan: (span: Span) => void): Holds {
    const from = this.#from;
    return new Holds({ holdsAll: false, maxGap }, (span) => {
      if (span.from >= from) onSpan(span);
      else if (span.to > from) onSpan({ ...span, from });
    });
  }

  /** In time order, a page at a time. */
  async *rows(withStops: boolean = true): AsyncGenerator<PastRow[]> {
    const marks = this.#marks(withStops);
    const stops = new Set(this.#stops);
    const observed = new Set<number>();
    const reportedAt: number[] = [];
    let [page, next]: [PastRow[], number] = [[], 0];
    // In one instant: the marks that begin holds, then the readings, and then the other marks.
    const markUntil = (time: number): void => {
      for (; next < marks.length; next++) {
        const mark = marks[next];
        if (mark.time > time || (mark.time === time && mark.value !== HELD_UNTIL_MARKED)) return;
        // Another run has observed what this one missed, or it was soon back.
        const stopped = mark.time - BRIEF_MS;
        if (stops.has(mark) && (observed.has(mark.key) || reportedAt[mark.key] > stopped)) continue;
        if (mark.value === HELD_UNTIL_MARKED) observed.add(mark.key);
        else if (mark.value === UNOBSERVED) observed.delete(mark.key);
        else if (reportedAt[mark.key] === mark.time) continue;
        page.push(mark);
      }
    };
    const from = Math.min(this.#from, marks[0]?.time ?? Infinity);
    for await (const rows of scan(this.#folder, 'readings', { ...this.#filter, from })) {
      for (const row of rows) {
        const [time, key] = [Number(row[0]), this.plugs.keyOf(row)];
        markUntil(time);
        reportedAt[key] = time;
        const isReport = time >= this.#from;
        if (isReport || observed.has(key)) page.push({ time, key, value: milliwattsOf(row[4]), isReport });
      }
      yield page;
      page = [];
    }
    markUntil(Infinity);
    yield page;
  }

  #marks(withStops: boolean): PastRow[] {
    const mark = (time: number, key: number, value: number): PastRow => ({ time, key, value, isReport: false });
    return [
      ...this.#stretches.map(({ start, key }) => mark(start, key, HELD_UNTIL_MARKED)),
      ...this.#stretches.map(({ start, key, value }) => mark(start, key, value)),
      ...this.#stretches.map(({ end, key }) => mark(end, key, UNOBSERVED)),
      ...(withStops ? this.#stops : []),
    ].sort((a, b) => a.time - b.time);
  }
}

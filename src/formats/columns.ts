import { InputError, quoted } from '../readings/errors.js';
import { normalText } from '../readings/plug-registry.js';
import { isClock, isTime } from './dates.js';
import type { Columns, FormatOptions, Role, Wide } from './dialect.js';
import { listed, measureOf } from './entities.js';
import { isPlugHeading, kindOfHeading } from './heading-kind.js';
import { keyOf, roleOf } from './headings.js';
import { findPlugColumns, loadChoices, plugColumnsAt } from './load-columns.js';
import { isNumeric } from './numbers.js';
import { type Table, TableSample } from './table-sample.js';

export const DEBS_ORDER: readonly Role[] = ['time', 'load', 'property', 'plug', 'household', 'house'];
const FLAGGED = ['time', 'plug', 'household', 'house'] as const;
/** Headings of a column that may say what each row measures. */
export const KIND: RegExp =
  /^(type|kind|sensortype|measurement|metric|quantity|field|attribute|parameter|deviceclass)$/;

export interface Found {
  readonly columns: Columns;
  readonly wide?: Wide;
  /** Notes that name every column which is not read. */
  readonly leftOut: readonly string[];
  /** Whether rows were compared with each other, so that more rows of the same kind might give other columns. */
  readonly comparesRows: boolean;
}

export const namesColumns = (options: FormatOptions): boolean =>
  options.loadColumn !== undefined || FLAGGED.some((role) => options[`${role}Column`]);

/** Gives each role its column: by flag, else by heading, else by what only one column holds. */
export function findColumns(table: Table, options: FormatOptions): Found {
  const search = new ColumnSearch(new TableSample(table), options);
  if (!search.findDebsOrder()) {
    search.findTime();
    search.findNames();
    search.findLoads();
  }
  return search.found();
}

class ColumnSearch {
  readonly #sample: TableSample;
  readonly #options: FormatOptions;
  readonly #columns: Columns = {};
  /** The columns of loads, if each is a plug's. */
  #plugs: readonly number[] = [];
  #totals: readonly number[] = [];
  #comparesRows = false;

  constructor(sample: TableSample, options: FormatOptions) {
    this.#sample = sample;
    this.#options = options;
    for (const role of FLAGGED) {
      const given = options[`${role}Column`];
      if (given !== undefined) this.#columns[role] = this.#named(given) ?? this.#refuseName(given, role);
    }
    const { loadColumn = [] } = options;
    const loads =
      typeof loadColumn === 'string'
        ? this.#namedInList(loadColumn)
        : loadColumn.map((one) => this.#named(one) ?? this.#refuseName(one, 'load'));
    if (loads.length > 0) this.#columns.load = Math.max(...loads);
    if (loads.length > 1) this.#plugs = [...new Set(loads)].sort((a, b) => a - b);
  }

  findDebsOrder(): boolean {
    const sample = this.#sample;
    if (sample.headings.length > 0 || namesColumns(this.#options)) return false;
    const first = [1, 0].find(
      (at) =>
        sample.all.length >= at + 6 && sample.holds(at, isTime) && sample.holds(at + 2, (text) => /^[01]$/.test(text)),
    );
    if (first !== undefined) for (const [at, role] of DEBS_ORDER.entries()) this.#columns[role] = first + at;
    return first !== undefined;
  }

  findTime(): void {
    const [sample, columns] = [this.#sample, this.#columns];
    const times = this.#headed('time').filter((at) => !sample.holds(at, isClock));
    const changed = times.filter((at) => keyOf(sample.heading(at)) === 'lastchanged');
    const dated = sample.holding(times, (text) => isTime(text) && (text.includes(':') || isNumeric(text)));
    const stamps = dated.filter((at) => keyOf(sample.heading(at)) === 'timestamp');
    // Beside a time that is spelled out, Unix time is the one that needs no zone.
    const unix = dated.filter((at) => /unix|epoch/.test(keyOf(sample.heading(at))));
    this.#choose('time', changed, stamps, unix, dated, times, sample.holding(this.#free(), isTime));
    if (columns.time === undefined) {
      if (this.#options.arrivalTime === undefined) throw this.#missing('time');
    } else if (sample.holds(columns.time, (text) => isTime(text) && !isNumeric(text) && !text.includes(':'))) {
      const [clock] = sample.holding(this.#free(), isClock);
      if (clock !== undefined) columns.clock = clock;
    }
  }

  findNames(): void {
    const sample = this.#sample;
    // With a column for each plug, one may well be called Outlet or House.
    const hasLoad =
      this.#columns.load !== undefined ||
      this.#headed('load').some((at) => kindOfHeading(sample.heading(at)) === 'load');
    const mayBeLoad = (at: number): boolean =>
      !hasLoad && !/^plug$|id$/.test(keyOf(sample.heading(at))) && this.#looksMeasured(at) && !this.#sharesTimes();
    const naming = (role: Role): number[] => this.#headed(role).filter((at) => !mayBeLoad(at));
    for (const role of ['house', 'household', 'unit', 'property'] as const) this.#choose(role, naming(role));
    // Pecan Street's word for a home. Elsewhere it may number the rows.
    const isHome = (at: number): boolean => sample.heading(at) === 'dataid' && this.#repeats([at]) > 0;
    if (!hasLoad) this.#choose('house', this.#free().filter(isHome));
    const kinds = this.#free().filter((at) => KIND.test(keyOf(sample.heading(at))));
    this.#choose(
      'property',
      sample.holding(kinds, (text) => measureOf(text) !== undefined),
    );
    const plugs = naming('plug');
    const keyed = (key: RegExp): number[] => plugs.filter((at) => key.test(keyOf(sample.heading(at))));
    this.#choose('plug', keyed(/^plug(id)?$/), keyed(/^entityid$/), plugs);
  }

  findLoads(): void {
    const [sample, columns] = [this.#sample, this.#columns];
    if (columns.load === undefined && columns.plug === undefined) this.#findPlugColumns();
    if (columns.load === undefined) this.#choose('load', ...loadChoices(sample, this.#free()));
    if (columns.load === undefined) throw this.#noLoad();
    if (this.#plugs.length > 0) return;

    // With no plug column, all rows would be one plug's. A column that tells them apart must not be passed over.
    const rest = this.#free().filter((at) => sample.values(at).length > 0 && !sample.isTemporal(at));
    this.#choose(
      'plug',
      rest.filter((at) => !sample.holds(at, isNumeric)),
    );
    if (columns.plug !== undefined) return;
    const doubtful = rest.filter((at) => measureOf(sample.heading(at)) === undefined);
    // A column that was chosen among others like it is one plug of a wide table, in which a time may come twice.
    const isChosenPlug = this.#options.loadColumn !== undefined && roleOf(sample.heading(columns.load)) !== 'load';
    const mayNamePlugs = isChosenPlug ? this.#tellsRowsApart(doubtful) : doubtful.length > 0 && this.#sharesTimes();
    if (mayNamePlugs) throw this.#missing('plug');
  }

  found(): Found {
    const [sample, columns] = [this.#sample, this.#columns];
    const rest = this.#free().filter((at) => !this.#totals.includes(at));
    const named = (some: readonly number[]): string =>
      listed(
        some.map((at) => sample.label(at)),
        Infinity,
      );
    const isWide = this.#plugs.length > 0;
    const isChosen = this.#options.loadColumn !== undefined;
    const leftOut = [
      this.#totals.length > 0 && `left out as the total of other columns: ${named(this.#totals)}`,
      rest.length > 0 && `${isWide && !isChosen ? "left out as no plug's power" : 'columns left out'}: ${named(rest)}`,
    ].flatMap((note) => (note ? `${note}; --load-column chooses the loads` : []));
    const comparesRows = this.#comparesRows;
    if (!isWide) return { columns, leftOut, comparesRows };
    const areChannels = columns.plug !== undefined || sample.headings.length === 0;
    return {
      columns,
      leftOut,
      comparesRows,
      wide: { plugs: plugColumnsAt(sample.headings, this.#plugs), areChannels, isOpen: !isChosen },
    };
  }

  #findPlugColumns(): void {
    const free = this.#free();
    const found = findPlugColumns(this.#sample, free, this.#options.arrivalTime !== undefined);
    if (!found) return;
    if (this.#tellsRowsApart(free.filter((at) => !this.#sample.hasFractions(at)))) {
      throw new InputError(
        `${this.#sample.name} has several rows for each time, and several columns that may be the load (${listed(found.plugs.map((at) => this.#sample.label(at)))}); ` +
          'name the plugs with --plug-column and the load with --load-column, or list a column for each plug there',
      );
    }
    this.#plugs = found.plugs;
    this.#totals = found.totals;
    this.#columns.load = found.plugs.at(-1);
  }

  /** Whether many rows share a time, and one of these columns has a few values that differ among such rows. */
  #tellsRowsApart(candidates: readonly number[]): boolean {
    const sample = this.#sample;
    const { time, clock, house, household } = this.#columns;
    const key = [time, clock, house, household].flatMap((at) => at ?? []);
    const { length } = sample.rows;
    if (time === undefined || length === 0 || 3 * this.#repeats(key) < length) return false;
    return candidates.some((at) => sample.values(at).length === length && sample.repeats([...key, at]) === 0);
  }

  /** Ids are whole numbers, which come again. Nor would a plug's id stand beside a column for each of several plugs. */
  #looksMeasured(at: number): boolean {
    const sample = this.#sample;
    if (sample.holds(at, (text) => !isNumeric(text))) return false;
    this.#comparesRows = true;
    const distinct = new Set(sample.values(at)).size;
    const plugs = sample
      .holding(this.#free(), isNumeric)
      .filter((one) => one !== at && isPlugHeading(sample.heading(one)));
    const isAmongPlugs = plugs.length > 1 && (roleOf(sample.heading(at)) === 'plug' || distinct > 2);
    return sample.hasFractions(at) || isAmongPlugs || (distinct > 5 && 2 * distinct > sample.rows.length);
  }

  #sharesTimes(): boolean {
    const { time, clock } = this.#columns;
    return time !== undefined && clock === undefined && this.#repeats([time]) > 0;
  }

  #repeats(columns: readonly number[]): number {
    this.#comparesRows = true;
    return this.#sample.repeats(columns);
  }

  #free(): number[] {
    const taken = new Set([...Object.values(this.#columns), ...this.#plugs]);
    return this.#sample.all.filter((at) => !taken.has(at));
  }

  #headed(role: Role): number[] {
    return this.#free().filter((at) => roleOf(this.#sample.heading(at)) === role);
  }

  #choose(role: Role, ...choices: number[][]): void {
    const found = choices.find(({ length }) => length > 0);
    if (this.#columns[role] !== undefined || !found) return;
    if (found.length > 1 && role !== 'unit' && role !== 'property') {
      const several = role === 'load' ? ', or list several' : '';
      throw new InputError(
        `${this.#sample.name} has several columns that may be the ${role} (${listed(found.map((at) => this.#sample.label(at)))}); name one with --${role}-column${several}`,
      );
    }
    this.#columns[role] = found[0];
  }

  #named(given: string): number | undefined {
    const { headings, all } = this.#sample;
    const isLike = (heading: string): boolean =>
      keyOf(heading) === keyOf(given) && (heading.includes(',') || !given.includes(','));
    return [
      headings.findIndex((heading) => normalText(heading) === normalText(given)),
      headings.findIndex(isLike),
      plugColumnsAt(headings, all).findIndex(({ name }) => name === given),
      Number(given) - 1,
    ].find((at) => all.includes(at));
  }

  /** The longest run of items that is a heading counts as one. */
  #namedInList(list: string): number[] {
    const items = list.split(',');
    const found: number[] = [];
    const commas = Math.max(0, ...this.#sample.headings.map((heading) => heading.split(',').length - 1));
    for (let from = 0, to = 0; from < items.length; from = to) {
      const run = (): number | undefined => this.#named(items.slice(from, to).join().trim());
      for (to = Math.min(items.length, from + commas + 1); to > from + 1 && run() === undefined; ) to--;
      found.push(run() ?? this.#refuseName(items[from].trim(), 'load'));
    }
    return found;
  }

  #refuseName(given: string, role: Role): never {
    throw new InputError(
      `${this.#sample.name} has no column ${quoted(given)}; give --${role}-column one of ${this.#labels()}`,
    );
  }

  #noLoad(): InputError {
    const energy = this.#free().filter((at) => this.#sample.isEnergy(at));
    if (energy.length === 0) return this.#missing('load');
    return new InputError(
      `${this.#sample.name} holds energy (${listed(energy.map((at) => this.#sample.label(at)))}) and no power; ` +
        'export the power in W or kW, or name a column that holds it with --load-column',
    );
  }

  #missing(role: Role): InputError {
    return new InputError(
      `${this.#sample.name} has no usable load row, since none of its columns (${this.#labels()}) is known as the ${role}; name it with --${role}-column`,
    );
  }

  #labels(): string {
    return listed(this.#sample.all.map((at) => this.#sample.label(at)));
  }
}

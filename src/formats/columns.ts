import { InputError, quoted } from '../readings/errors.js';
import { isClock, isTime } from './dates.js';
import type { Columns, FormatOptions, Role } from './dialect.js';
import { listed, measureOf } from './entities.js';
import { keyOf, roleOf } from './headings.js';
import { isNumeric, isUnavailable } from './numbers.js';
import { best } from './shape.js';

export const DEBS_ORDER: readonly Role[] = ['time', 'load', 'property', 'plug', 'household', 'house'];
const FLAGGED = ['time', 'load', 'plug', 'household', 'house'] as const;
/** Headings of a column that may say what each row measures. */
const KIND = /^(type|kind|sensortype|measurement|metric|quantity|field|attribute|parameter|deviceclass)$/;

export interface Table {
  readonly name: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export const namesColumns = (options: FormatOptions): boolean => FLAGGED.some((role) => options[`${role}Column`]);

/** Gives each role its column: by flag, else by heading, else by what only one column holds. */
export function findColumns({ name, headings, rows }: Table, options: FormatOptions): Columns {
  const width =
    headings.length || best(rows, ({ length }) => rows.filter((row) => row.length === length).length).length;
  const all = Array.from({ length: width }, (_, at) => at);
  const label = (at: number): string => headings[at] || `${at + 1}`;
  const columns: Columns = {};
  const free = (): number[] => all.filter((at) => !Object.values(columns).includes(at));
  const holds = (test: (text: string) => boolean) => (at: number) => {
    const values = rows.map((row) => row[at] ?? '').filter((text) => !isUnavailable(text));
    return 2 * values.filter(test).length > values.length;
  };
  const headed = (role: Role): number[] => free().filter((at) => roleOf(headings[at] ?? '') === role);
  const choose = (role: Role, ...choices: number[][]): void => {
    const found = choices.find(({ length }) => length > 0);
    if (columns[role] !== undefined || !found) return;
    if (found.length > 1 && role !== 'unit' && role !== 'property') {
      throw new InputError(
        `${name} has several columns that may be the ${role} (${listed(found.map(label))}); name one with --${role}-column`,
      );
    }
    columns[role] = found[0];
  };
  const missing = (role: Role): InputError =>
    new InputError(
      `${name} has no usable load row, since none of its columns (${listed(all.map(label))}) is known as the ${role}; name it with --${role}-column`,
    );

  for (const role of FLAGGED) {
    const given = options[`${role}Column`];
    if (given === undefined) continue;
    const at = [
      headings.indexOf(given),
      headings.findIndex((heading) => keyOf(heading) === keyOf(given)),
      Number(given) - 1,
    ].find((at) => all.includes(at));
    if (at === undefined)
      throw new InputError(
        `${name} has no column ${quoted(given)}; give --${role}-column one of ${listed(all.map(label))}`,
      );
    columns[role] = at;
  }
  if (headings.length === 0 && !namesColumns(options)) {
    const first = [1, 0].find(
      (at) => width >= at + 6 && holds(isTime)(at) && holds((text) => /^[01]$/.test(text))(at + 2),
    );
    if (first !== undefined) return Object.fromEntries(DEBS_ORDER.map((role, at) => [role, first + at]));
  }

  const times = headed('time').filter((at) => !holds(isClock)(at));
  const changed = times.filter((at) => keyOf(headings[at]) === 'lastchanged');
  const dated = times.filter(holds((text) => isTime(text) && (text.includes(':') || isNumeric(text))));
  const stamps = dated.filter((at) => keyOf(headings[at]) === 'timestamp');
  choose('time', changed, stamps, dated, times, free().filter(holds(isTime)));
  if (columns.time === undefined && options.arrivalTime === undefined) throw missing('time');
  if (
    columns.time !== undefined &&
    holds((text) => isTime(text) && !isNumeric(text) && !text.includes(':'))(columns.time)
  ) {
    const clock = free().find(holds(isClock));
    if (clock !== undefined) columns.clock = clock;
  }

  for (const role of ['house', 'household', 'unit', 'property'] as const) choose(role, headed(role));
  const kinds = free().filter((at) => KIND.test(keyOf(headings[at] ?? '')));
  choose('property', kinds.filter(holds((text) => measureOf(text) !== undefined)));
  const plugs = headed('plug');
  choose(
    'plug',
    ...[/^plug(id)?$/, /^entityid$/].map((key) => plugs.filter((at) => key.test(keyOf(headings[at])))),
    plugs,
  );

  const loads = headed('load');
  const numeric = free().filter(holds(isNumeric));
  const unnamed = numeric.filter(
    (at) => measureOf(headings[at] ?? '') !== 'other' && keyOf(headings[at] ?? '') !== 'id',
  );
  choose(
    'load',
    loads.filter((at) => numeric.includes(at)),
    loads,
    unnamed,
  );
  if (columns.load === undefined) throw missing('load');

  // With no plug column, all rows would be one plug's. A column that tells them apart must not be passed over.
  const rest = free().filter((at) => rows.some((row) => row[at]) && !holds(isTime)(at) && !holds(isClock)(at));
  choose(
    'plug',
    rest.filter((at) => !holds(isNumeric)(at)),
  );
  const doubtful = rest.filter((at) => measureOf(headings[at] ?? '') === undefined);
  const { time } = columns;
  const sharesTimes =
    time !== undefined && columns.clock === undefined && new Set(rows.map((row) => row[time])).size < rows.length;
  if (columns.plug === undefined && doubtful.length > 0 && sharesTimes) throw missing('plug');
  return columns;
}

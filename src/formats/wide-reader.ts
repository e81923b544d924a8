import type { DeviceMap } from '../readings/devices.js';
import {
  BAD_NAME,
  invalid,
  type Line,
  type LineReader,
  NO_OBJECT,
  NOTHING,
  type Notify,
  OPEN_QUOTE,
  WORK,
} from './debs-line.js';
import { deviceFinder } from './device-finder.js';
import type { Columns, Layout, PlugColumn, Wide } from './dialect.js';
import { listed } from './entities.js';
import { fieldCutter, splitFields } from './fields.js';
import { isPlugHeading } from './heading-kind.js';
import { plugColumnsAt } from './load-columns.js';
import { plugOf, readLoad } from './load-value.js';
import { isNumeric, isUnavailable } from './numbers.js';
import { measureOfRow, notifyLeftOut, unknownMeasure, wrongWidth } from './row-checks.js';
import { isBlankCell } from './table-sample.js';
import { type TimeReader, timeText } from './time-reader.js';

/** Where things are in the lines below a header. */
interface Header {
  readonly headings: readonly string[];
  readonly columns: Columns;
  readonly plugs: readonly PlugColumn[];
  /** How many fields a row must have. */
  readonly needed: number;
}

function headerOf(headings: readonly string[], columns: Columns, plugs: readonly PlugColumn[]): Header {
  return { headings, columns, plugs, needed: Math.max(...Object.values(columns), ...plugs.map(({ at }) => at)) + 1 };
}

/** The text that every header of a wide table has, and no row. */
export const headerMark = ({ headings, columns }: Layout): string => headings[columns.time ?? -1] ?? '';

/** Returns the function that reads a line with a load for each plug. Each cell that is not empty is a row. */
export function wideReader(
  layout: Layout,
  wide: Wide,
  devices: DeviceMap,
  readTime: TimeReader,
  notify: Notify,
): LineReader {
  const deviceNamed = deviceFinder(layout, devices, {
    hasOwnHouse: (layout.columns.house ?? layout.house) !== undefined,
    hasOwnHousehold: layout.columns.household !== undefined,
  });
  const mark = layout.mayChangeHeader ? headerMark(layout) : '';
  let header = headerOf(layout.headings, layout.columns, wide.plugs);
  const otherKeys: [key: string, value: string][] = [];
  const cut = fieldCutter(layout, (key, value) => otherKeys.push([key, value]));

  /** The object's plugs, with those that the first ones did not have. Their values go to the end of `fields`. */
  function withOtherKeys(fields: string[]): PlugColumn[] {
    const plugs = [...header.plugs];
    for (const [key, value] of otherKeys.splice(0)) {
      const isPlug = wide.isOpen && isPlugHeading(key) && (isNumeric(value) || isUnavailable(value));
      if (isPlug) plugs.push({ ...plugColumnsAt([key], [0])[0], at: fields.push(value) - 1 });
      else notifyLeftOut(notify, key);
    }
    return plugs;
  }

  function readRow(fields: string[], plugs: readonly PlugColumn[]): Line[] {
    const { columns, headings } = header;
    const cell = (at: number | undefined): string | undefined => (at === undefined ? undefined : fields[at]);
    const [owner, household, house] = [
      cell(columns.plug) ?? layout.device,
      cell(columns.household),
      cell(columns.house) ?? layout.house,
    ];
    const filled = plugs.filter(({ at }) => !isBlankCell(fields[at]));
    const property = cell(columns.property) ?? '1';
    const measure = measureOfRow(property);
    if (measure !== 'power')
      return filled.map(() => (measure ? WORK : unknownMeasure(property, headings[columns.property ?? -1])));
    const time =
      columns.time === undefined
        ? (layout.arrivalTime ?? 'it has no time')
        : readTime(timeText(fields, columns), () => `${house}\n${household}\n${owner}`);
    if (typeof time === 'string') return filled.map(() => invalid(time));
    return filled.map(({ at, name, unit }) => {
      const device = wide.areChannels ? deviceNamed(owner, name) : deviceNamed(name);
      if (!device.isLoad) return WORK;
      const plug = plugOf(device, household, house);
      if (!plug) return BAD_NAME;
      const usualUnit = device.unit ?? (layout.isUnitGiven ? undefined : unit) ?? layout.unit;
      const row = readLoad(fields[at], plug, time, layout.decimal, usualUnit, cell(columns.unit));
      return row.kind === 'invalid' ? invalid(`in the column ${listed([name])}, ${row.cause}`) : row;
    });
  }

  return (line) => {
    const next = mark !== '' && line.includes(mark) ? laterHeader(line, layout, wide, notify) : undefined;
    if (next) {
      header = next.header;
      return next.followsRow ? invalid('a header starts in the middle of it') : NOTHING;
    }
    const fields = cut(line);
    if (!fields) return layout.separator === 'json' ? NO_OBJECT : OPEN_QUOTE;
    if (fields.length === 0) return NOTHING;
    const fault = wrongWidth(fields, header.headings, header.needed);
    return fault ?? readRow(fields, otherKeys.length > 0 ? withOtherKeys(fields) : header.plugs);
  };
}

/** A logger that is started again writes a new header, with the plugs that it now has, and maybe after half a row. */
function laterHeader(
  line: string,
  layout: Layout,
  wide: Wide,
  notify: Notify,
): { header: Header; followsRow: boolean } | undefined {
  const mark = headerMark(layout);
  const start = layout.columns.time === 0 && /^\d/.test(line) ? line.indexOf(mark) : 0;
  const headings = splitFields(line.slice(start), layout.separator) ?? [];
  if (headings.length < 2 || !headings.includes(mark)) return undefined;
  const { load: _, ...others } = layout.columns;
  const roles = Object.entries(others).map(([role, at]) => [role, headings.indexOf(layout.headings[at])] as const);
  if (roles.some(([, at]) => at < 0)) return undefined;
  const known = new Set(wide.plugs.map(({ at }) => layout.headings[at]));
  const isNew = (heading: string): boolean => heading !== '' && !layout.headings.includes(heading);
  const isPlug = (heading: string): boolean =>
    known.has(heading) || (isNew(heading) && wide.isOpen && isPlugHeading(heading));
  for (const heading of headings) if (isNew(heading) && !isPlug(heading)) notifyLeftOut(notify, heading);
  const isFirst = headings.join('\n') === layout.headings.join('\n');
  const plugs = isFirst
    ? wide.plugs
    : plugColumnsAt(
        headings,
        [...headings.keys()].filter((at) => isPlug(headings[at])),
      );
  return { header: headerOf(headings, Object.fromEntries(roles), plugs), followsRow: start > 0 };
}

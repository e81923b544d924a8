import type { DeviceMap } from '../readings/devices.js';
import { BAD_NAME, invalid, type LineReader, NO_OBJECT, NOTHING, type Notify, OPEN_QUOTE, WORK } from './debs-line.js';
import { deviceFinder } from './device-finder.js';
import type { Layout } from './dialect.js';
import { fieldCutter } from './fields.js';
import { plugOf, readLoad } from './load-value.js';
import { measureOfRow, notifyLeftOut, unknownMeasure, wrongWidth } from './row-checks.js';
import { type TimeReader, timeText } from './time-reader.js';

/** Returns the function that reads a line with one load. */
export function longReader(layout: Layout, devices: DeviceMap, readTime: TimeReader, notify: Notify): LineReader {
  const { columns, headings, separator, decimal } = layout;
  const cut = fieldCutter(layout, (key) => notifyLeftOut(notify, key));
  const deviceNamed = deviceFinder(layout, devices, {
    hasOwnHouse: (columns.house ?? layout.house) !== undefined,
    hasOwnHousehold: columns.household !== undefined,
  });
  const needed = Math.max(...Object.values(columns)) + 1;
  const wholeColumns = [columns.property, columns.plug, columns.household, columns.house].flatMap((at) => at ?? []);
  return (line) => {
    const fields = cut(line);
    if (!fields) return separator === 'json' ? NO_OBJECT : OPEN_QUOTE;
    if (fields.length === 0) return NOTHING;
    const fault = wrongWidth(fields, headings, needed);
    if (fault) return fault;
    const cell = (at: number | undefined): string | undefined => (at === undefined ? undefined : fields[at]);
    // A program that writes the property as 1.0 does the same to the ids.
    if (columns.property !== undefined && /^[01][.,]0+$/.test(fields[columns.property])) {
      for (const at of wholeColumns) fields[at] = fields[at].replace(/^(\d+)[.,]0+$/, '$1');
    }
    const device = deviceNamed(cell(columns.plug) ?? layout.device);
    if (!device.isLoad) return WORK;
    const name = plugOf(device, cell(columns.household), cell(columns.house) ?? layout.house);
    if (!name) return BAD_NAME;
    const property = cell(columns.property) ?? '1';
    const measure = measureOfRow(property);
    if (!measure) return unknownMeasure(property, headings[columns.property ?? -1]);
    if (measure === 'other' && property !== '0') return WORK;
    const time =
      columns.time === undefined
        ? (layout.arrivalTime ?? 'it has no time')
        : readTime(timeText(fields, columns), () => `${name.house}\n${name.household}\n${name.plug}`);
    if (typeof time === 'string') return invalid(time);
    if (property === '0') return WORK;
    return readLoad(fields[columns.load ?? 0], name, time, decimal, device.unit ?? layout.unit, cell(columns.unit));
  };
}

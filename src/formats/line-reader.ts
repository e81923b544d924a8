import { type DeviceMap, devicePlacer } from '../readings/devices.js';
import { quoted } from '../readings/errors.js';
import { isBeyondLimit } from '../readings/limits.js';
import { UNAVAILABLE } from '../readings/marks.js';
import { normalName, type PlugName } from '../readings/plug-registry.js';
import { BAD_NAME, beyondLimit, invalid, isBadName, type Line, OPEN_QUOTE, parseDebsLine } from './debs-line.js';
import { scaleDecimal } from './decimal.js';
import type { Dialect, Layout, Unit } from './dialect.js';
import { isLoadEntity, measureOf } from './entities.js';
import { fieldCutter } from './fields.js';
import { unitOfName } from './headings.js';
import { isUnavailable, PLACES, plainNumber, splitUnit, unitNamed } from './numbers.js';
import { timeReader, timeText } from './time-reader.js';

const NOTHING: Line = { kind: 'nothing' };
const WORK: Line = { kind: 'work' };
const NO_OBJECT = invalid('it is not a whole JSON object');
const KEPT_DEVICES = 10_000;

interface Device {
  readonly place: PlugName;
  readonly isLoad: boolean;
  readonly unit: Unit;
}

/** Returns the function that reads one line of the dialect. */
export function lineReader({ layout, devices }: Dialect): (line: string) => Line {
  if (!layout) return parseDebsLine;
  const { columns, headings, separator, decimal } = layout;
  const cut = fieldCutter(layout);
  const readTime = timeReader(layout);
  const deviceNamed = deviceFinder(layout, devices);
  const needed = Math.max(...Object.values(columns)) + 1;
  const wholeColumns = [columns.property, columns.plug, columns.household, columns.house].flatMap((at) => at ?? []);
  return (line) => {
    const fields = cut(line);
    if (!fields) return separator === 'json' ? NO_OBJECT : OPEN_QUOTE;
    if (fields.length === 0) return NOTHING;
    // A field past the last heading means that a separator within a value has moved the others.
    const isWide =
      headings.length > 0 && fields.length > headings.length && fields.slice(headings.length).some(Boolean);
    if (fields.length < needed || isWide) {
      return invalid(
        `it has ${fields.length} ${fields.length === 1 ? 'column' : 'columns'}, not ${headings.length || needed}`,
      );
    }
    // A program that writes the property as 1.0 does the same to the ids.
    if (columns.property !== undefined && /^[01][.,]0+$/.test(fields[columns.property])) {
      for (const at of wholeColumns) fields[at] = fields[at].replace(/^(\d+)[.,]0+$/, '$1');
    }
    const device = deviceNamed(fields[columns.plug ?? -1] ?? layout.device);
    if (!device.isLoad) return WORK;
    const { plug, origin } = device.place;
    const household = columns.household === undefined ? device.place.household : normalName(fields[columns.household]);
    const house = columns.house === undefined ? device.place.house : normalName(fields[columns.house]);
    if (isBadName(plug) || isBadName(household) || isBadName(house)) return BAD_NAME;
    const property = columns.property === undefined ? '1' : fields[columns.property];
    if (property !== '1' && property !== '0') {
      const measure = measureOf(property);
      if (!measure) return invalid(`the property ${quoted(property)} is neither 0 nor 1`);
      if (measure === 'other') return WORK;
    }
    const time =
      columns.time === undefined
        ? (layout.arrivalTime ?? 'it has no time')
        : readTime(timeText(fields, columns), () => `${house}\n${household}\n${plug}`);
    if (typeof time === 'string') return invalid(time);
    if (property === '0') return WORK;

    const value = fields[columns.load ?? 0];
    const [number, spelledUnit = columns.unit === undefined ? '' : fields[columns.unit]] = splitUnit(value);
    const unit = spelledUnit === '' ? device.unit : unitNamed(spelledUnit);
    if (!unit && (columns.unit !== undefined || /^([kM]?Wh|V|A|VA|var|Hz|%|°[CF])$/.test(spelledUnit))) return WORK;
    const milliwatts = unit ? scaleDecimal(plainNumber(number, decimal), PLACES[unit]) : Number.NaN;
    if (Number.isNaN(milliwatts)) {
      if (!isUnavailable(value))
        return invalid(`the value ${quoted(value)} is not a number with the decimal mark "${decimal}"`);
      return { kind: 'unavailable', reading: { time, milliwatts: UNAVAILABLE, plug, household, house, origin } };
    }
    if (isBeyondLimit(milliwatts)) return beyondLimit(value);
    return { kind: 'load', reading: { time, milliwatts, plug, household, house, origin } };
  };
}

function deviceFinder({ entities, unit, columns }: Layout, devices: DeviceMap): (name: string) => Device {
  const place = devicePlacer(devices);
  const [hasOwnHouse, hasOwnHousehold] = [columns.house !== undefined, columns.household !== undefined];
  const known = new Map<string, Device>();
  return (name) => {
    let device = known.get(name);
    if (!device) {
      if (known.size === KEPT_DEVICES) known.clear();
      const ownUnit = name.startsWith('sensor.') ? unitOfName(name) : undefined;
      device = {
        place: place({ device: name, hasOwnHouse, hasOwnHousehold }),
        isLoad: !entities || isLoadEntity(entities, name),
        unit: ownUnit ?? unit,
      };
      if (!isBadName(name)) known.set(name, device);
    }
    return device;
  };
}

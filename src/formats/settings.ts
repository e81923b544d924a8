import { NO_DEVICES } from '../readings/devices.js';
import { MAX_NAME_LENGTH } from '../readings/limits.js';
import { section } from '../settings/section.js';
import { group, type Values, type ValueType } from '../settings/setting.js';
import { list, oneOf, scalar } from '../settings/value-types.js';
import type { DecimalMark, FormatOptions } from './dialect.js';

function unlessThrown<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

const TEXT_OR_NUMBER = { type: ['string', 'integer'] };

/** Its usual spelling, if there is such a time zone. */
export const zoneNamed = (timeZone: string): string | undefined =>
  /^[+-](0\d|1[0-4]):[0-5]\d$/.test(timeZone)
    ? timeZone
    : unlessThrown(() => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone);

const timezone = scalar('zone', 'a time zone, such as Europe/Berlin, UTC or +02:00', zoneNamed);

const MARKS = new Map<string, DecimalMark>([
  ['point', '.'],
  ['comma', ','],
  ['.', '.'],
  [',', ','],
]);
const decimal = scalar<DecimalMark, 'point' | 'comma'>('mark', 'point or comma', (given) => MARKS.get(given), {
  enum: [...MARKS.keys()],
});

const encoding = scalar('name', 'an encoding, such as windows-1251', (given) =>
  unlessThrown(() => new TextDecoder(given).encoding),
);

const column = scalar<string, string | number>(
  'column',
  'a heading or a number',
  (given) => given.trim() || undefined,
  TEXT_OR_NUMBER,
);

const columnList = list('columns', column);

/** Text is not split here, since a heading may hold a comma. */
const columns: ValueType<string | number | readonly (string | number)[], string | string[]> = {
  ...columnList,
  read: (given, where) => (typeof given === 'object' ? columnList.read(given, where) : column.read(given, where)),
};

const name = scalar<string, string | number>(
  'name',
  `a name of 1 to ${MAX_NAME_LENGTH} characters`,
  (given) => (given.trim().length <= MAX_NAME_LENGTH && given.trim()) || undefined,
  TEXT_OR_NUMBER,
);

/** Each of the first group is needed only where a message asks for it. */
export const FORMAT_SETTINGS = {
  ...group('How readings are spelled', 'files.md', {
    timezone: {
      type: timezone,
      help: "for times without a zone, days of energy and the tariff's periods, such as Europe/Berlin, UTC or +02:00",
    },
    dateOrder: { type: oneOf('order', ['dmy', 'mdy']), help: 'dmy or mdy, for dates such as 01/02/2024' },
    decimal: { type: decimal, help: 'point or comma, for numbers such as 1,234' },
    unit: { type: oneOf('unit', ['W', 'kW', 'mW']), help: 'W, kW or mW, for loads that do not name theirs' },
    encoding: { type: encoding, help: 'a code page other than Windows-1252, such as windows-1251' },
    entity: {
      type: list(
        'patterns',
        scalar('pattern', 'a name or a pattern', (given) => given),
      ),
      help: 'the only devices that are loads; a comma list, in which * is any text',
    },
    timeColumn: { type: column, help: 'the column of the time, by heading or by number from 1' },
    loadColumn: { type: columns, help: 'the column of the load, or a comma list with a column for each plug' },
    plugColumn: { type: column, help: 'the column of the plug or device' },
    householdColumn: { type: column, help: 'the column of the household' },
    houseColumn: { type: column, help: 'the column of the house' },
  }),
  ...group('Where devices stand', 'config.md', {
    defaultHouse: { type: name, default: NO_DEVICES.defaultHouse, help: 'the house of a device that has none' },
    defaultHousehold: {
      type: name,
      default: NO_DEVICES.defaultHousehold,
      help: 'the household of a device that has none',
    },
    devices: {
      type: section(async () => (await import('./devices-section.js')).devices),
      help: "each device's house, household, plug name, unit and max_load, by its name or a pattern",
    },
  }),
};

export function formatOptionsOf(
  values: Values<typeof FORMAT_SETTINGS>,
): Required<Pick<FormatOptions, 'devices'>> & FormatOptions {
  const { defaultHouse, defaultHousehold, devices = {} } = values;
  const own = Object.keys(FORMAT_SETTINGS).map((key) => [key, values[key as keyof typeof FORMAT_SETTINGS]]);
  return { ...Object.fromEntries(own), devices: { defaultHouse, defaultHousehold, devices: Object.entries(devices) } };
}

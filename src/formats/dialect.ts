import { type DeviceMap, NO_DEVICES, type Unit } from '../readings/devices.js';

export type { Unit };
export type DateOrder = 'dmy' | 'mdy';
export type DecimalMark = '.' | ',';
export type Role = 'time' | 'clock' | 'load' | 'unit' | 'property' | 'plug' | 'household' | 'house';
/** Where each role's field is, from 0. `clock` is the time of day, when `time` holds only the date. */
export type Columns = Partial<Record<Role, number>>;

/** What the user has settled. A column is given by its heading, or by its number from 1. */
export interface FormatOptions {
  readonly devices?: DeviceMap;
  readonly timeColumn?: string;
  /** Text may be a comma list. Only the headings can tell that from one heading with a comma in it. */
  readonly loadColumn?: string | readonly string[];
  readonly plugColumn?: string;
  readonly householdColumn?: string;
  readonly houseColumn?: string;
  readonly unit?: Unit;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly timezone?: string;
  readonly encoding?: string;
  /** Names or patterns of the only devices that are loads. */
  readonly entity?: readonly string[];
  /** Unix milliseconds, for the rows of a text that has no time column. */
  readonly arrivalTime?: number;
}

/** How a line is cut into fields. */
export interface Shape {
  /** A space stands for any run of white space, and `json` for one object a line. */
  readonly separator: string;
  /** The headings, or the keys of the objects. They are empty in a file with no header. */
  readonly headings: readonly string[];
  /** The header and the lines above it, trimmed. They are no rows, wherever they stand. */
  readonly preamble: readonly string[];
}

/** Which devices are loads: those that fit a pattern, those named as power, or all not named as something else. */
export type EntityRule = readonly string[] | 'power' | 'not-other';

/** A column that holds the loads of one plug. */
export interface PlugColumn {
  readonly at: number;
  readonly name: string;
  /** The one that its heading names. */
  readonly unit?: Unit;
}

/** The plugs of a table that has a column for each. */
export interface Wide {
  readonly plugs: readonly PlugColumn[];
  /** Whether they are channels of the row's device, as where they have no headings, or a column names the device. */
  readonly areChannels: boolean;
  /** Whether a heading that comes later in the text may add a plug. */
  readonly isOpen: boolean;
}

export type ColumnFlags = Pick<FormatOptions, `${'time' | 'load' | 'plug' | 'household' | 'house'}Column`>;

export interface Layout extends Shape {
  /** In a wide table, `load` is the last plug's. */
  readonly columns: Columns;
  readonly wide?: Wide;
  /** Set where each row is a point of a time series database, with tags and fields of its own. */
  readonly points?: { readonly writer: 'influx' | 'telegraf'; readonly flags: ColumnFlags };
  /** Whether a header further down may name other columns, so that a line can't be read without those before it. */
  readonly mayChangeHeader?: boolean;
  /** The house of every row, when the file's path names it. */
  readonly house?: string;
  /** Whether `unit` was given, and so wins over a heading's. */
  readonly isUnitGiven?: boolean;
  readonly unit: Unit;
  readonly decimal: DecimalMark;
  /** How many decimals the loads have, if all have the same. */
  readonly decimals?: number;
  readonly dateOrder?: DateOrder;
  /** Whether a bare number may be a spreadsheet's count of days. */
  readonly hasSerialDates: boolean;
  readonly timezone?: string;
  readonly arrivalTime?: number;
  readonly entities?: EntityRule;
  /** The device of every row, when no column names one. */
  readonly device: string;
  /** Whether a line that looks like plain DEBS is that, so that the fast loop may take it. */
  readonly isPlain: boolean;
}

/** How a text spells its readings. Plain data, so that a thread can be given it. */
export interface Dialect {
  /** Absent for DEBS lines. */
  readonly layout?: Layout;
  readonly devices: DeviceMap;
  /** Whether a value holds until the next, as in Home Assistant's history. */
  readonly reportsOnChange: boolean;
  /** What was assumed or left out, one line each, for the user to see. */
  readonly notes: readonly string[];
  /** Those of the notes that name the columns which are not read, without the text's name. */
  readonly leftOut?: readonly string[];
}

export const DEBS: Dialect = { devices: NO_DEVICES, reportsOnChange: false, notes: [] };

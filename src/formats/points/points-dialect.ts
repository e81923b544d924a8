import { NO_DEVICES } from '../../readings/devices.js';
import type { Dialect, FormatOptions } from '../dialect.js';
import { influxShape } from './influx.js';
import { telegrafShape } from './telegraf.js';

/** The dialect of a text that InfluxDB or Telegraf wrote, from its first lines. Undefined for any other. */
export function pointsDialect(lines: readonly string[], options: FormatOptions): Dialect | undefined {
  const shape = influxShape(lines) ?? telegrafShape(lines);
  if (!shape) return undefined;
  const { timeColumn, loadColumn, plugColumn, householdColumn, houseColumn } = options;
  const flags = { timeColumn, loadColumn, plugColumn, householdColumn, houseColumn };
  const writer = shape.separator === 'json' ? 'telegraf' : 'influx';
  return {
    layout: {
      ...shape,
      columns: {},
      points: { writer, flags },
      mayChangeHeader: writer === 'influx',
      unit: options.unit ?? 'W',
      isUnitGiven: options.unit !== undefined,
      decimal: options.decimal ?? '.',
      dateOrder: options.dateOrder,
      hasSerialDates: false,
      timezone: options.timezone,
      arrivalTime: options.arrivalTime,
      entities: options.entity,
      device: '',
      isPlain: false,
    },
    devices: options.devices ?? NO_DEVICES,
    reportsOnChange: false,
    notes: [],
  };
}

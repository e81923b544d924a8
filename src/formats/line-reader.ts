import { type LineReader, type Notify, parseDebsLine } from './debs-line.js';
import { configuredUnits } from './device-finder.js';
import type { Dialect } from './dialect.js';
import type { LocalClock } from './local-clock.js';
import { longReader } from './long-reader.js';
import { influxReader } from './points/influx.js';
import { pointReader } from './points/point-reader.js';
import { telegrafReader } from './points/telegraf.js';
import { timeReader } from './time-reader.js';
import { wideReader } from './wide-reader.js';

/** Returns the function that reads one line of the dialect. */
export function lineReader({ layout, devices }: Dialect, clock: LocalClock | undefined, notify: Notify): LineReader {
  if (!layout) {
    const unitOf = configuredUnits(devices);
    return (line) => parseDebsLine(line, unitOf);
  }
  const readTime = timeReader(layout, clock);
  if (layout.wide) return wideReader(layout, layout.wide, devices, readTime, notify);
  if (!layout.points) return longReader(layout, devices, readTime, notify);
  const { writer, flags } = layout.points;
  const read = pointReader(layout, flags, devices, readTime, notify);
  return writer === 'influx' ? influxReader(layout, flags, read) : telegrafReader(layout, flags, read, notify);
}

import type { DeviceMap } from '../../readings/devices.js';
import { BAD_NAME, invalid, type Line, NOTHING, type Notify, WORK } from '../debs-line.js';
import { deviceFinder } from '../device-finder.js';
import type { ColumnFlags, Layout } from '../dialect.js';
import { unitOfName } from '../headings.js';
import { plugOf, readLoad } from '../load-value.js';
import type { TimeReader } from '../time-reader.js';
import { mergeWatcher } from './merged-series.js';
import { describeSeries, type Point, type Series } from './series.js';

const KEPT_SERIES = 10_000;

export type PointReader = (point: Point) => Line | readonly Line[];

/** Returns the function that gives a row for each of a point's loads. A point with none is one `work` row. */
export function pointReader(
  layout: Layout,
  flags: ColumnFlags,
  devices: DeviceMap,
  readTime: TimeReader,
  notify: Notify,
): PointReader {
  const finders = [false, true].map((hasOwnHouse) =>
    [false, true].map((hasOwnHousehold) => deviceFinder(layout, devices, { hasOwnHouse, hasOwnHousehold })),
  );
  const known = new Map<string, Series>();
  const checkMerging = mergeWatcher(notify);
  return (point) => {
    if (point.fields.size === 0) return point.headings ? NOTHING : invalid('it has no fields');
    const key = JSON.stringify([point.measurement, [...point.tags], [...point.fields.keys()]]);
    let series = known.get(key);
    if (!series) {
      if (known.size === KEPT_SERIES) known.clear();
      series = describeSeries(point, flags);
      known.set(key, series);
      if (typeof series !== 'string') checkMerging(series);
    }
    if (typeof series === 'string') return invalid(series);
    const { loads, household, house, unit, leftOut } = series;
    for (const notice of leftOut) notify(notice, notice);
    if (loads.length === 0) return WORK;
    const time = point.time === undefined ? (layout.arrivalTime ?? 'it has no time') : readTime(point.time, () => key);
    const deviceNamed = finders[Number(house !== undefined)][Number(household !== undefined)];
    return loads.map(({ field, device: name, channel }) => {
      const device = deviceNamed(name, channel);
      if (!device.isLoad) return WORK;
      const plug = plugOf(device, household, house);
      if (!plug) return BAD_NAME;
      if (typeof time === 'string') return invalid(time);
      const usualUnit = device.unit ?? (layout.isUnitGiven ? undefined : unitOfName(field)) ?? layout.unit;
      return readLoad(point.fields.get(field) ?? '', plug, time, layout.decimal, usualUnit, unit);
    });
  };
}

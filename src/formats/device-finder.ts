import { type DeviceMap, devicePlacer, deviceSetting } from '../readings/devices.js';
import { hasLeadingZeros, type PlugName } from '../readings/plug-registry.js';
import { isBadName } from './debs-line.js';
import type { Layout, Unit } from './dialect.js';
import { isLoadEntity } from './entities.js';
import { unitOfName } from './headings.js';

const KEPT_DEVICES = 10_000;

export interface Device {
  readonly place: PlugName;
  readonly isLoad: boolean;
  /** From the config file, or from the end of an entity's name. */
  readonly unit: Unit | undefined;
  /** Its name, if the plug's is that without leading zeros. */
  readonly padded: string | undefined;
}

export type ByDevice<T> = (device: string, channel?: string) => T;

/** Returns the function that says where a device stands and how its values are read. */
export function deviceFinder(
  { entities }: Layout,
  devices: DeviceMap,
  own: { readonly hasOwnHouse: boolean; readonly hasOwnHousehold: boolean },
): ByDevice<Device> {
  const placeOf = devicePlacer(devices);
  return remembering((device, channel) => {
    const origin = { device, channel, ...own };
    const place = placeOf(origin);
    return {
      place,
      isLoad: !entities || isLoadEntity(entities, device),
      unit: deviceSetting(devices, origin, 'unit') ?? (device.startsWith('sensor.') ? unitOfName(device) : undefined),
      padded: hasLeadingZeros(device) && Number(device) === Number(place.plug) ? device : undefined,
    };
  });
}

/** The function that gives a device's unit, if the config file gives any device one. */
export function configuredUnits(map: DeviceMap): ByDevice<Unit | undefined> | undefined {
  if (!map.devices.some(([, { unit }]) => unit)) return undefined;
  return remembering((device, channel) => deviceSetting(map, { device, channel }, 'unit'));
}

function remembering<T>(find: ByDevice<T>): ByDevice<T> {
  const known = new Map<string, { readonly found: T }>();
  return (device, channel) => {
    const key = channel ? `${device}\n${channel}` : device;
    let entry = known.get(key);
    if (!entry) {
      if (known.size === KEPT_DEVICES) known.clear();
      entry = { found: find(device, channel) };
      if (!isBadName(device)) known.set(key, entry);
    }
    return entry.found;
  };
}

import { copyOf, normalName, normalText, type Origin, type PlugName } from './plug-registry.js';

export type Unit = 'W' | 'kW' | 'mW';

/** What the config file says of a device. */
export interface DeviceEntry extends Partial<PlugName> {
  /** Of its loads that do not name theirs. */
  readonly unit?: Unit;
  /** In milliwatts. */
  readonly maxLoad?: number;
}

/** Where devices stand, for sources that name only a device. Plain data, so that a thread can be given it. */
export interface DeviceMap {
  readonly defaultHouse: string;
  readonly defaultHousehold: string;
  /** Each with a device's name, or a pattern. An exact name wins, and then the first pattern that matches. */
  readonly devices: readonly (readonly [string, DeviceEntry])[];
}

export const NO_DEVICES: DeviceMap = { defaultHouse: 'home', defaultHousehold: 'main', devices: [] };

/** Whether the name fits the pattern, in which `*` stands for any text. */
export function matchesPattern(pattern: string, spelled: string): boolean {
  const name = normalText(spelled);
  const [first, ...parts] = normalText(pattern).split('*');
  const last = parts.pop();
  if (last === undefined) return name === first || normalName(name) === first;
  let at = first.length;
  for (const part of parts) {
    at = name.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}

/** An entry for `007` comes before one for `7`, so that the config file can keep the two apart. */
const exactNames = (device: string): string[] => [normalText(device), normalName(device)];

/** What the first entry that has the key says of a device or its channel: exact names first, and then patterns. */
export function deviceSetting<Key extends 'unit' | 'maxLoad'>(
  { devices }: DeviceMap,
  { device, channel }: Origin,
  key: Key,
): DeviceEntry[Key] {
  const names = channel ? [`${device}/${channel}`, device] : [device];
  const stating = devices.filter(([, entry]) => entry[key] !== undefined);
  const exact = names.flatMap(exactNames).flatMap((name) => stating.filter(([one]) => normalText(one) === name));
  return (exact[0] ?? stating.find(([pattern]) => names.some((name) => matchesPattern(pattern, name))))?.[1][key];
}

/** Returns the function that gives a device, or one of its channels, its house, household and plug name. */
export function devicePlacer({ defaultHouse, defaultHousehold, devices }: DeviceMap): (origin: Origin) => PlugName {
  const exact = new Map(devices.map(([name, entry]) => [normalText(name), entry]));
  const patterns = devices.filter(([pattern]) => pattern.includes('*'));
  const place = (device: string, origin: Origin): PlugName => {
    const [spelled, normal] = exactNames(device);
    const entry =
      exact.get(spelled) ??
      exact.get(normal) ??
      patterns.find(([pattern]) => matchesPattern(pattern, device))?.[1] ??
      {};
    const { house = defaultHouse, household = defaultHousehold, plug = device } = entry;
    return { house: normalName(house), household: normalName(household), plug: normalName(plug), origin };
  };
  return ({ device: given, channel, hasOwnHouse, hasOwnHousehold }) => {
    const device = copyOf(given);
    const origin = { device, channel, hasOwnHouse, hasOwnHousehold };
    if (!channel) return place(device, origin);
    // A channel stands where its device does, unless the config file singles it out.
    const name = `${device}/${channel}`;
    const hasEntry = devices.some(([one]) => matchesPattern(one, name) && !matchesPattern(one, device));
    if (hasEntry) return place(name, origin);
    const placed = place(device, origin);
    return { ...placed, plug: `${placed.plug}/${normalText(channel)}` };
  };
}

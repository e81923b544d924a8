import { type DeviceMap, devicePlacer, matchesPattern } from '../../readings/devices.js';
import type { PlugName, PlugRegistry } from '../../readings/plug-registry.js';

/** A plug, and the topic that it was first heard on. */
export type HeardPlug = readonly [device: string, channel: string, topic: string];

/** The plugs that a source has heard, by device, so that an offline notice can find them. */
export class HeardPlugs {
  /** It only grows. */
  readonly all: HeardPlug[] = [];
  readonly #registry: PlugRegistry;
  readonly #patterns: readonly string[];
  readonly #place: (device: string) => PlugName;
  readonly #keys = new Map<string, Map<string, number>>();

  constructor(registry: PlugRegistry, map: DeviceMap) {
    this.#registry = registry;
    this.#patterns = map.devices.map(([pattern]) => pattern);
    this.#place = devicePlacer(map);
  }

  /** The plug's index in the registry. */
  keyOf(plug: HeardPlug): number {
    const [device, channel] = plug;
    const channels = this.#keys.get(device) ?? new Map<string, number>();
    let key = channels.get(channel);
    if (key === undefined) {
      key = this.#registry.intern(this.#nameOf(device, channel));
      this.#keys.set(device, channels.set(channel, key));
      this.all.push(plug);
    }
    return key;
  }

  keysOf(device: string): number[] {
    return [...(this.#keys.get(device)?.values() ?? [])];
  }

  devicesUnder(prefix: string): string[] {
    return [...new Set(this.all.filter(([, , topic]) => topic.startsWith(prefix)).map(([device]) => device))];
  }

  /** A channel stands where its device does, unless the config file singles it out. */
  #nameOf(device: string, channel: string): PlugName {
    const placed = this.#place(device);
    if (channel === '') return placed;
    const name = `${device}/${channel}`;
    const hasEntry = this.#patterns.some((one) => matchesPattern(one, name) && !matchesPattern(one, device));
    return hasEntry ? this.#place(name) : { ...placed, plug: `${placed.plug}/${channel}` };
  }
}

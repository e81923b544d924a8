import { type DeviceMap, devicePlacer, deviceSetting, type Unit } from '../../readings/devices.js';
import type { Origin, PlugName, PlugRegistry } from '../../readings/plug-registry.js';
import { makersLevel, type Role } from './report.js';

/** A plug, and the topic that it was first heard on. Format 1 has no more than that. */
export type HeardPlug = readonly [
  device: string,
  channel: string,
  topic: string,
  traits?: { readonly role?: Role; readonly bridge?: string },
];

export interface Channel {
  heard: HeardPlug;
  readonly name: PlugName;
  readonly unit: Unit | undefined;
  /** What its device's last state said, until a bare number has repeated it. */
  stated?: string;
  /** Whether its load has been ended, since it proved to be a total. */
  isEnded?: boolean;
}

interface Device {
  readonly channels: Map<string, Channel>;
  readonly makersLevels: Set<string>;
  /** How far its last row was ahead of its arrival. A will has no time, and must not come before that row. */
  lead: number;
}

/** The plugs that a source has heard and the job remembers, by device, so that a message with no load finds them. */
export class HeardPlugs {
  readonly #registry: PlugRegistry;
  readonly #map: DeviceMap;
  readonly #place: (origin: Origin) => PlugName;
  readonly #devices = new Map<string, Device>();
  /** By bridge, the devices behind it. */
  readonly #bridged = new Map<string, Set<string>>();
  #all: HeardPlug[] = [];
  #version: number;

  constructor(registry: PlugRegistry, map: DeviceMap) {
    this.#registry = registry;
    this.#map = map;
    this.#place = devicePlacer(map);
    this.#version = registry.version;
  }

  get all(): readonly HeardPlug[] {
    this.#dropForgotten();
    return this.#all;
  }

  get names(): PlugName[] {
    return [...this.#devices.values()].flatMap(({ channels }) => [...channels.values()].map(({ name }) => name));
  }

  /** Takes back those of an earlier run. */
  restore(plugs: readonly HeardPlug[]): void {
    for (const heard of plugs) {
      const name = this.#place({ device: heard[0], channel: heard[1] });
      if (this.#registry.indexOf(name) !== undefined) this.#add(heard, name);
    }
  }

  find(device: string, channel: string): Channel | undefined {
    this.#dropForgotten();
    return this.#devices.get(device)?.channels.get(channel);
  }

  /** Makes it a plug, if it is none yet. */
  hear(heard: HeardPlug, lead: number): Channel {
    const [device, channel, topic, traits] = heard;
    let known = this.find(device, channel);
    if (!known) {
      const name = this.#place({ device, channel });
      this.#registry.intern(name);
      known = this.#add(heard, name);
    } else if (traits?.role !== undefined && traits.role !== known.heard[3]?.role) {
      const before = known.heard;
      this.#all = this.#all.map((one) => (one === before ? heard : one));
      known.heard = heard;
    }
    const own = this.#devices.get(device) as Device;
    own.lead = lead;
    own.makersLevels.add(makersLevel(topic));
    return known;
  }

  /** The plug's index in the registry. */
  keyOf({ name }: Channel): number {
    return this.#registry.intern(name);
  }

  channelsOf(device: string): Channel[] {
    this.#dropForgotten();
    return [...(this.#devices.get(device)?.channels.values() ?? [])];
  }

  /** The config file's. */
  unitOf(device: string, channel: string): Unit | undefined {
    const known = this.find(device, channel);
    return known ? known.unit : deviceSetting(this.#map, { device, channel }, 'unit');
  }

  leadOf(device: string): number {
    return this.#devices.get(device)?.lead ?? 0;
  }

  /** The first of these that is known, and from topics of this one's maker. */
  senderAmong(devices: readonly string[], topic: string): string | undefined {
    return devices.find((device) => this.#devices.get(device)?.makersLevels.has(makersLevel(topic)));
  }

  devicesBehind(bridge: string): string[] {
    return [...(this.#bridged.get(bridge) ?? [])];
  }

  devicesUnder(prefix: string): string[] {
    return [...new Set(this.all.filter(([, , topic]) => topic.startsWith(prefix)).map(([device]) => device))];
  }

  #add(heard: HeardPlug, name: PlugName): Channel {
    const [device, channel, topic] = heard;
    const own = this.#devices.get(device) ?? { channels: new Map(), makersLevels: new Set(), lead: 0 };
    const added = { heard, name, unit: deviceSetting(this.#map, { device, channel }, 'unit') };
    own.channels.set(channel, added);
    own.makersLevels.add(makersLevel(topic));
    this.#devices.set(device, own);
    this.#all.push(heard);
    this.#noteBridge(heard);
    return added;
  }

  #noteBridge([device, , , traits]: HeardPlug): void {
    if (traits?.bridge) this.#bridged.set(traits.bridge, (this.#bridged.get(traits.bridge) ?? new Set()).add(device));
  }

  #dropForgotten(): void {
    if (this.#version === this.#registry.version) return;
    this.#version = this.#registry.version;
    for (const [device, { channels }] of this.#devices) {
      for (const [channel, { name }] of channels)
        if (this.#registry.indexOf(name) === undefined) channels.delete(channel);
      if (channels.size === 0) this.#devices.delete(device);
    }
    this.#all = this.#all.filter(([device, channel]) => this.#devices.get(device)?.channels.has(channel));
    this.#bridged.clear();
    for (const heard of this.#all) this.#noteBridge(heard);
  }
}

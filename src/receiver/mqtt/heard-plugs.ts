import { type DeviceMap, devicePlacer } from '../../readings/devices.js';
import type { Origin, PlugName, PlugRegistry } from '../../readings/plug-registry.js';

/** A plug, and the topic that it was first heard on. */
export type HeardPlug = readonly [device: string, channel: string, topic: string];

interface Device {
  readonly channels: Map<string, { readonly heard: HeardPlug; readonly name: PlugName }>;
  /** How far its last row was ahead of its arrival. A will has no time, and must not come before that row. */
  lead: number;
}

/** The plugs that a source has heard and the job remembers, by device, so that an offline notice can find them. */
export class HeardPlugs {
  readonly #registry: PlugRegistry;
  readonly #place: (origin: Origin) => PlugName;
  readonly #devices = new Map<string, Device>();
  #all: HeardPlug[] = [];
  #version: number;

  constructor(registry: PlugRegistry, map: DeviceMap) {
    this.#registry = registry;
    this.#place = devicePlacer(map);
    this.#version = registry.version;
  }

  get all(): readonly HeardPlug[] {
    this.#dropForgotten();
    return this.#all;
  }

  get names(): PlugName[] {
    return [...this.#devices.keys()].flatMap((device) => this.#namesOf(device));
  }

  /** Takes back those of an earlier run. */
  restore(plugs: readonly HeardPlug[]): void {
    for (const heard of plugs) {
      const name = this.#place({ device: heard[0], channel: heard[1] });
      if (this.#registry.indexOf(name) !== undefined) this.#add(heard, name);
    }
  }

  /** The plug's index in the registry. */
  keyOf(heard: HeardPlug, lead: number): number {
    this.#dropForgotten();
    const [device, channel] = heard;
    const known = this.#devices.get(device);
    const name = known?.channels.get(channel)?.name ?? this.#place({ device, channel });
    const key = this.#registry.intern(name);
    (known?.channels.has(channel) ? known : this.#add(heard, name)).lead = lead;
    return key;
  }

  keysOf(device: string): number[] {
    return this.#namesOf(device).flatMap((name) => this.#registry.indexOf(name) ?? []);
  }

  leadOf(device: string): number {
    return this.#devices.get(device)?.lead ?? 0;
  }

  devicesUnder(prefix: string): string[] {
    return [...new Set(this.all.filter(([, , topic]) => topic.startsWith(prefix)).map(([device]) => device))];
  }

  #namesOf(device: string): PlugName[] {
    return [...(this.#devices.get(device)?.channels.values() ?? [])].map(({ name }) => name);
  }

  #add(heard: HeardPlug, name: PlugName): Device {
    const device = this.#devices.get(heard[0]) ?? { channels: new Map(), lead: 0 };
    device.channels.set(heard[1], { heard, name });
    this.#devices.set(heard[0], device);
    this.#all.push(heard);
    return device;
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
  }
}

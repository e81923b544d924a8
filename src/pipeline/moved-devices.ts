import { type DeviceMap, devicePlacer, NO_DEVICES } from '../readings/devices.js';
import { isSamePlug, NO_PLUG, type Origin, type PlugName } from '../readings/plug-registry.js';
import { renamesBy } from '../readings/renames.js';
import type { RowCounters } from '../readings/row-counters.js';
import type { Listening } from './listening.js';
import type { Roster } from './roster.js';

const NAMED_MOVES = 10;

const pathOf = ({ house, household, plug }: PlugName): string => `${house}/${household}/${plug}`;

/** Carries a plug's state over when the config file has given its device another name or place. */
export class MovedDevices {
  readonly #devices: DeviceMap;
  readonly #roster: Roster;
  readonly #counters: RowCounters;
  readonly #listening: Listening;

  constructor(devices: DeviceMap, roster: Roster, counters: RowCounters, listening: Listening) {
    this.#devices = devices;
    this.#roster = roster;
    this.#counters = counters;
    this.#listening = listening;
  }

  /** Call once a checkpoint has been resumed. */
  follow(): void {
    const { registry, notice } = this.#counters;
    const { carried, merged } = renamesBy(this.#devices, registry);
    const moves = [...carried].filter(([key, name]) => !isSamePlug(registry.plugs[key], name));
    const lines = [
      ...moves.map(([key, name]) => `${pathOf(registry.plugs[key])} is now ${pathOf(name)}, and keeps its state`),
      ...[...merged].map(
        ([key, name]) => `${pathOf(registry.plugs[key])} now counts towards ${pathOf(name)}, which keeps its own state`,
      ),
    ];
    for (const line of lines.slice(0, NAMED_MOVES)) notice(line);
    if (lines.length > NAMED_MOVES) notice(`${lines.length - NAMED_MOVES} more plugs have moved`);
    const left = [...merged.keys()].map((key) => registry.plugs[key]);
    if (left.length > 0) this.#listening.endHolds(left);
    for (const [key, { origin }] of carried) registry.setOrigin(key, origin);
    for (const key of merged.keys()) registry.setOrigin(key, undefined);
    this.#roster.rename(new Map(moves));
  }

  /**
   * A checkpoint of format 1 knows no origins. A source that has heard all of its plugs gives them in their order.
   * Otherwise a device is known by its name, and a hold that no device accounts for is ended.
   */
  adopt(origins: readonly Origin[]): void {
    const { registry } = this.#counters;
    const place = devicePlacer(this.#devices);
    const unknown = (): number[] =>
      [...registry.plugs.keys()].filter((key) => !registry.plugs[key].origin && registry.plugs[key] !== NO_PLUG);
    const left = unknown().length;
    if (left === 0 || origins.length === 0) return;
    if (left === registry.size && left === origins.length) {
      for (const [key, origin] of origins.entries()) registry.setOrigin(key, origin);
    }
    const moved = origins.filter((origin) => {
      const name = place(origin);
      const key = registry.indexOf(name);
      if (key !== undefined && !registry.plugs[key].origin) registry.setOrigin(key, origin);
      return key === undefined;
    });
    for (const origin of moved) {
      const { plug } = devicePlacer(NO_DEVICES)(origin);
      const key = unknown().find((one) => registry.plugs[one].plug === plug);
      if (key !== undefined) registry.setOrigin(key, origin);
    }
    if (moved.length > 0) this.#listening.endHolds(unknown().map((key) => registry.plugs[key]));
    this.follow();
  }
}

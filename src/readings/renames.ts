import { type DeviceMap, devicePlacer } from './devices.js';
import { isSamePlug, NO_PLUG, normalPlug, type Origin, type PlugName, type PlugRegistry } from './plug-registry.js';

export interface Renames {
  /** By index, the name that a plug now has. If only its device has changed, that is the same name. */
  readonly carried: Map<number, PlugName>;
  /** By index: the plugs whose device now counts towards a plug that there is already. */
  readonly merged: Map<number, PlugName>;
}

/** What the config file's devices now make of the plugs that a checkpoint knows. */
export function renamesBy(map: DeviceMap, registry: PlugRegistry): Renames {
  const place = devicePlacer(map);
  const nameOf = (origin: Origin, old: PlugName): PlugName => {
    const placed = place(origin);
    const house = origin.hasOwnHouse ? old.house : placed.house;
    return { ...placed, house, household: origin.hasOwnHousehold ? old.household : placed.household };
  };
  const known = new Set(registry.plugs.map(({ origin }) => origin?.device));
  const unheard = map.devices.filter(([device, { plug }]) => plug !== undefined && !known.has(device));
  const [carried, merged] = [new Map<number, PlugName>(), new Map<number, PlugName>()];
  for (const [key, old] of registry.plugs.entries()) {
    const { origin } = old;
    // A checkpoint of format 1 has names in whichever Unicode form they came.
    if (!origin && !isSamePlug(normalPlug(old), old)) carried.set(key, normalPlug(old));
    if (old === NO_PLUG || !origin || isSamePlug(nameOf(origin, old), old)) continue;
    // If the plug's name has passed to a device that is new, it is the device that has been renamed or replaced.
    const heir = unheard.map(([device]) => nameOf({ ...origin, device }, old)).find((name) => isSamePlug(name, old));
    carried.set(key, heir ?? nameOf(origin, old));
  }
  // A plug that can't move keeps its name, which another may have wanted.
  for (let before = -1; before !== merged.size; ) {
    before = merged.size;
    const taken = new Set<string>();
    for (const [key, name] of carried) {
      const [holder, identity] = [registry.indexOf(name), JSON.stringify([name.house, name.household, name.plug])];
      const isHeld = holder !== undefined && holder !== key && isSamePlug(carried.get(holder) ?? name, name);
      if (isHeld || taken.has(identity)) {
        merged.set(key, name);
        carried.delete(key);
      }
      taken.add(identity);
    }
  }
  return { carried, merged };
}

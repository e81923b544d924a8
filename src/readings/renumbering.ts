import type { PlugName, PlugRegistry } from './plug-registry.js';

/** Returns what turns indexes of `plugs` into the registry's, in place. */
export function renumbering(plugs: readonly PlugName[], registry: PlugRegistry): (keys: Int32Array) => void {
  let indexes = new Int32Array();
  let { version } = registry;
  return (keys) => {
    if (version !== registry.version || indexes.length < plugs.length)
      indexes = new Int32Array(2 * plugs.length).fill(-1);
    version = registry.version;
    const known = indexes;
    for (let i = 0; i < keys.length; i++) {
      if (known[keys[i]] < 0) known[keys[i]] = registry.intern(plugs[keys[i]]);
      keys[i] = known[keys[i]];
    }
    registry.limit.countRows(keys.length);
  };
}

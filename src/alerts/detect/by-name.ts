import type { PlugName } from '../../readings/plug-registry.js';

/** Works out something for a plug once, and again when its index has passed to another name. */
export function byName<Value>(plugs: readonly PlugName[], find: (name: PlugName) => Value): (plug: number) => Value {
  const names: PlugName[] = [];
  const values: Value[] = [];
  return (plug) => {
    if (names[plug] !== plugs[plug]) [names[plug], values[plug]] = [plugs[plug], find(plugs[plug])];
    return values[plug];
  };
}

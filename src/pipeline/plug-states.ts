import { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import { type Rows, UNAVAILABLE } from '../readings/rows.js';
import { withRoom } from '../windows/levels.js';

/** Each plug's latest reading, zeros included, by plug index. */
export interface PlugStates {
  /** One more than the time in Unix milliseconds, so that 0 means never. */
  readonly seenBefore: Float64Array;
  /** Milliwatts. Of several in one instant, the greatest, so that the order of arrival does not matter. */
  readonly lastLoad: Int32Array;
}

export function plugStates<Block extends Rows>(rows: DStream<Block>, registry: PlugRegistry): DStream<PlugStates> {
  return ColumnarDStream.from(rows).updateStateByKey<PlugStates>(({ times, keys, values }, state) => {
    const span = registry.plugs.length;
    const seenBefore = withRoom(state?.seenBefore ?? new Float64Array(0), span);
    const lastLoad = withRoom(state?.lastLoad ?? new Int32Array(0), span);
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const newer = times[i] + 1 - seenBefore[key];
      if (newer < 0 || values[i] === UNAVAILABLE || (newer === 0 && values[i] <= lastLoad[key])) continue;
      seenBefore[key] = times[i] + 1;
      lastLoad[key] = values[i];
    }
    return { seenBefore, lastLoad };
  });
}

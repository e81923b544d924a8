import { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import { LOWEST_LOAD } from '../readings/marks.js';
import { withRoom } from '../windows/levels.js';
import type { ReadingStream } from './reading-stream.js';

/** Each plug's latest reading, zeros included, by plug index. */
export interface PlugStates {
  /** One more than the time in Unix milliseconds, so that 0 means never. */
  readonly seenBefore: Float64Array;
  /** Milliwatts. Of several in one instant, the greatest, so that the order of arrival does not matter. */
  readonly lastLoad: Int32Array;
}

/** With the registry's version and the job's setbacks as of its last batch. Format 1 has neither. */
type Kept = PlugStates & { readonly version?: number; readonly setBackBy?: number };

export function plugStates({ rows, registry, context }: ReadingStream): DStream<PlugStates> {
  const { controls, batchInterval } = context;
  const upToDate = (state: Kept): PlugStates => {
    const { seenBefore, lastLoad, version = 0, setBackBy = 0 } = state;
    if (setBackBy !== controls.setBackBy) {
      seenBefore.set(seenBefore.map((time) => Math.min(time, controls.timeline.ranUntil - batchInterval)));
    }
    if (version === registry.version) return state;
    for (const key of registry.changedSince(version, 'plugs')) seenBefore[key] = 0;
    const { length } = registry.plugs;
    return { seenBefore: seenBefore.slice(0, length), lastLoad: lastLoad.slice(0, length) };
  };
  return ColumnarDStream.from(rows).updateStateByKey<Kept>(({ times, keys, values }, saved) => {
    const state = saved && upToDate(saved);
    const span = registry.plugs.length;
    const seenBefore = withRoom(state?.seenBefore ?? new Float64Array(0), span);
    const lastLoad = withRoom(state?.lastLoad ?? new Int32Array(0), span);
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const newer = times[i] + 1 - seenBefore[key];
      if (newer < 0 || values[i] < LOWEST_LOAD || (newer === 0 && values[i] <= lastLoad[key])) continue;
      seenBefore[key] = times[i] + 1;
      lastLoad[key] = values[i];
    }
    return { seenBefore, lastLoad, version: registry.version, setBackBy: controls.setBackBy };
  });
}

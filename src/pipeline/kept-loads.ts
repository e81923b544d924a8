import type { DStream } from '../dstream/dstream.js';
import type { Cleaner, Loads } from '../readings/cleaner.js';
import { BlockPacker } from '../windows/packed-blocks.js';
import type { Readings } from './held-loads.js';

/** Packing takes time, which is worth it only for long windows and for batches that outweigh their objects. */
const LONG_WINDOW_MS = 2 * 3_600_000;
const FEWEST_PACKED = 32;

/** The loads that the models count, as windows of up to that length keep them. */
export function keptLoads(readings: DStream<Readings>, cleaner: Cleaner, longestWindow: number): DStream<Loads> {
  const packer = longestWindow > LONG_WINDOW_MS ? new BlockPacker() : undefined;
  return readings.mapAtOnce(({ counted }) => {
    const loads = 'accepted' in counted ? cleaner.loads(counted) : cleaner.loadsAmong(counted);
    if (!packer) return loads;
    // Blocks share their buffers, so a small one would keep the room of the packed ones beside it.
    return loads.keys.length >= FEWEST_PACKED
      ? packer.pack(loads)
      : { keys: loads.keys.slice(), values: loads.values.slice() };
  });
}

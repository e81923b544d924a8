import { checkedCount, type Partitioned } from './partitions.js';

/** The first elements. Partitions after the last of them are not computed. */
export function take<T>(source: Partitioned<T>, count: number): T[] {
  checkedCount(count, "take's count", 0);
  let taken: T[] = [];
  for (let index = 0; index < source.numPartitions && taken.length < count; index++) {
    taken = taken.concat(source.partition(index).slice(0, count - taken.length));
  }
  return taken;
}

import { DStream } from '../dstream/dstream.js';
import { StateNode } from '../dstream/nodes/state-node.js';
import { type Grid, type HeldLoads, nothingHeld, Resampler } from '../readings/resampler.js';
import { joinRows, type Rows } from '../readings/rows.js';
import { sortRows } from '../readings/sort-rows.js';

/** A batch has one element if any plug has a load at one of its grid points, whether or not it had rows of its own. */
export function resample<Block extends Rows>(
  rows: DStream<Block>,
  grid: Grid,
  clock: 'event' | 'arrival',
): DStream<Rows> {
  const { slide } = rows.node;
  let points: Rows[] = [];
  const node = new StateNode<Block, HeldLoads, Rows>('resample', rows.node, {
    reach: Math.ceil(grid.maxGap / slide) * slide,
    update(state, batch, end): HeldLoads {
      const held = state ?? nothingHeld();
      const resampler = new Resampler(grid, held);
      const sorted = sortRows(joinRows(batch));
      const { times } = sorted;
      // The rows' own times say nothing on this clock: they count from the batch's start, and keep their order.
      if (clock === 'arrival') times.set(times.map((_, i) => end - slide - 1 + (i + 1) / times.length));
      points = [...resampler.take(sorted), ...resampler.until(end)];
      return held;
    },
    read: () => (points.length > 0 ? [joinRows(points)] : []),
  });
  return new DStream(rows.graph, node);
}

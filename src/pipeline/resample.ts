import { DStream } from '../dstream/dstream.js';
import { StateNode } from '../dstream/nodes/state-node.js';
import type { CleanRows } from '../readings/cleaner.js';
import { type Grid, type HeldLoads, nothingHeld, Resampler } from '../readings/resampler.js';
import { joinRows, type Rows, viewRows } from '../readings/rows.js';
import { sortRows } from '../readings/sort-rows.js';
import type { ReadingStream } from './reading-stream.js';

/**
 * A batch has one element if any plug has a load at one of its grid points, whether or not it had rows of its own.
 * Where the job stopped listening, each held load ends with a row of `UNAVAILABLE`.
 */
export function resample(stream: ReadingStream, grid: Grid, clock: 'event' | 'arrival'): DStream<Rows> {
  const { rows, registry, listening } = stream;
  const { slide } = rows.node;
  let points: Rows[] = [];
  const node = new StateNode<CleanRows, HeldLoads, Rows>('resample', rows.node, {
    reach: Math.ceil(grid.maxGap / slide) * slide,
    update(state, batch, end): HeldLoads {
      const start = end - slide;
      const held = state ?? nothingHeld();
      for (const column of [held.times, held.values]) column.length = Math.min(column.length, registry.plugs.length);
      const resampler = new Resampler(grid, held);
      resampler.goOnFrom(start);
      let rest = sortRows(joinRows(batch));
      const { times } = rest;
      // The rows' own times say nothing on this clock: they count from the batch's start, and keep their order.
      if (clock === 'arrival') times.set(times.map((_, i) => start - 1 + (i + 1) / times.length));
      points = [];
      for (const { time, plugs } of listening.takeBefore(end)) {
        const count = rest.times.findLastIndex((one) => one <= time) + 1;
        const at = Math.max(time, start);
        const keys = plugs?.flatMap((plug) => registry.indexOf(plug) ?? []);
        points = points.concat(
          [...resampler.take(viewRows(rest, 0, count)), ...resampler.until(at)],
          resampler.release(at, keys),
        );
        rest = viewRows(rest, count);
      }
      points = [...points.filter(({ keys }) => keys.length > 0), ...resampler.take(rest), ...resampler.until(end)];
      return held;
    },
    read: () => (points.length > 0 ? [joinRows(points)] : []),
  });
  return new DStream(rows.graph, node);
}

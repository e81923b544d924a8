// Resampling by brute force: each grid point looks through every row.
import { load } from '../support/rows.js';

/** Changes are `[second, plug, watts]`, in time order, and `watts` may be a word. Gives DEBS lines. */
export function held(changes, step, maxGap) {
  const lines = [];
  const plugs = [...new Set(changes.map(([, plug]) => plug))];
  for (let point = 0; point <= changes.at(-1)[0]; point += step) {
    for (const plug of plugs) {
      const [second, , watts] = changes.findLast((change) => change[1] === plug && change[0] <= point) ?? [];
      if (typeof watts === 'number' && point - second <= maxGap) lines.push(load(point, watts, plug));
    }
  }
  return lines;
}

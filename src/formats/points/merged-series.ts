import { quoted } from '../../readings/errors.js';
import type { Notify } from '../debs-line.js';
import type { Series } from './series.js';

const KEPT_PLUGS = 10_000;

/** Returns the function that takes each new series, and warns if only a tag that is not read tells it from another. */
export function mergeWatcher(notify: Notify): (series: Exclude<Series, string>) => void {
  const firstTags = new Map<string, ReadonlyMap<string, string>>();
  return ({ loads, household, house, unread }) => {
    for (const { device, channel } of loads) {
      const plug = JSON.stringify([house, household, device, channel]);
      const first = firstTags.get(plug) ?? unread;
      if (firstTags.size < KEPT_PLUGS) firstTags.set(plug, first);
      const [tag] = [...unread].find(([name, value]) => (first.get(name) ?? value) !== value) ?? [];
      if (tag === undefined) continue;
      const mend = `if they are other plugs, give --plug-column, --household-column or --house-column that tag`;
      notify(
        'merged series',
        `WARNING: series that differ in the tag ${quoted(tag)} count as one plug, ${quoted(device)}; ${mend}`,
      );
    }
  };
}

import { UNAVAILABLE } from '../readings/marks.js';
import type { Answer, Pages } from './answer.js';
import type { PastLoads } from './past-loads.js';
import type { OnProgress } from './scan.js';
import { type Cell, type Columns, PLUG_COLUMNS } from './tables.js';

/** Loads are in watts, and lengths in milliseconds. */
export interface Condition {
  readonly above?: number;
  readonly below?: number;
  readonly for?: number;
  readonly maxGap?: number;
}

/** The stretches in which a plug's load met the condition, each as it ends. */
export function intervals(past: PastLoads, condition: Condition, onProgress?: OnProgress): Answer {
  const { above = Number.NEGATIVE_INFINITY, below = Number.POSITIVE_INFINITY, for: least = 0, maxGap } = condition;
  async function* pages(): Pages {
    const open = new Map<number, { start: number; end: number; min: number; max: number }>();
    const done: Cell[][] = [];
    const close = (key: number): void => {
      const run = open.get(key);
      open.delete(key);
      if (!run || run.end - run.start < least) return;
      done.push([...past.plugs.cells(key), run.start, run.end, (run.end - run.start) / 1000, run.min, run.max]);
    };
    const take = (key: number, from: number, end: number, value: number): void => {
      const watts = value / 1000;
      const isMet = value !== UNAVAILABLE && watts > above && watts < below;
      if (!isMet || from > (open.get(key)?.end ?? from)) close(key);
      if (!isMet) return;
      const { start, min, max } = open.get(key) ?? { start: from, min: watts, max: watts };
      open.set(key, { start, end, min: Math.min(min, watts), max: Math.max(max, watts) });
    };
    const holds = past.holds(maxGap, ({ key, from, to, value }) => take(key, from, to, value));
    for await (const { times, keys, values, isReport } of past.rows(onProgress)) {
      for (let i = 0; i < keys.length; i++) {
        holds.take(times[i], keys[i], values[i]);
        if (isReport[i]) take(keys[i], times[i], times[i], values[i]);
      }
      yield done.splice(0);
    }
    holds.settle(Infinity);
    for (const key of past.plugs.byName(open.keys())) close(key);
    yield done;
  }
  const figures: Columns = { start: 'time', end: 'time', seconds: 'number', min: 'number', max: 'number' };
  return { columns: { ...PLUG_COLUMNS, ...figures }, pages: pages() };
}

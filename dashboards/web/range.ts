// The times that a plug's chart shows, in Unix seconds.
import type { Route } from './route.js';

export interface Range {
  from: number;
  to: number;
}

const [HOUR, DAY] = [3600, 86_400];
export const SPANS = { Hour: HOUR, Day: DAY, Week: 7 * DAY, Month: 30 * DAY, Year: 365 * DAY };
const SHORTEST = 60;
const LONGEST = 3660 * DAY;
/** The year 9999, beyond which a typed address makes no date. */
const LATEST = 253e9;

/** The range in the address, if it has a usable one. Without one, the chart follows the latest readings. */
export function fixedRange({ options = {} }: Route): Range | undefined {
  const [from, to] = [Number(options.from), Number(options.to)];
  return from >= 0 && to > from && to < LATEST ? { from, to } : undefined;
}

/** The length that is followed. */
export function spanOf({ options = {} }: Route): number {
  const span = Number(options.span);
  return span >= SHORTEST && span <= LONGEST ? span : DAY;
}

/** `factor` times as long, with the time at `anchor`, from 0 to 1, staying where it is. */
export function zoomed({ from, to }: Range, factor: number, anchor: number = 0.5): Range {
  const length = Math.min(LONGEST, Math.max(SHORTEST, (to - from) * factor));
  const start = from + anchor * (to - from - length);
  return { from: start, to: start + length };
}

/** Later by a share of its length. */
export const moved = ({ from, to }: Range, share: number): Range => ({
  from: from + share * (to - from),
  to: to + share * (to - from),
});

/** In whole seconds, and moved or cut so that it lies within what is kept. */
export function within({ from, to }: Range, kept: Range): Range {
  const length = Math.max(SHORTEST, Math.round(Math.min(to - from, kept.to - kept.from)));
  const end = Math.ceil(Math.min(kept.to, Math.max(to, kept.from + length)));
  return { from: Math.max(0, end - length), to: end };
}

/** An alert with enough of the time before it to show what was usual, and what came soon after. */
export function aroundAlert({
  since,
  opened,
  closed,
}: {
  since: number;
  opened: number;
  closed: number | null;
}): Range {
  const margin = Math.max(HOUR / 2, opened - since);
  const end = Math.min(closed ?? opened, opened + 4 * margin);
  return { from: Math.max(0, Math.floor(since - 3 * margin)), to: Math.ceil(end + margin) };
}

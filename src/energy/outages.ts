import type { Span } from '../readings/holds.js';

/** A pause is an outage when it is longer than both of these: a time, and so many of the plug's usual pauses. */
const SHORTEST_OUTAGE_MS = 300_000;
const USUAL_PAUSES = 5;
const FADING = 0.9;

/**
 * Finds the outages of plugs that report on a timer. Energy counts such a plug's last load for up to the greatest gap,
 * as the rule for held loads says, but a chart that drew it would hide that the plug was silent.
 */
export class Outages {
  /** By plug: its longest recent pause, in milliseconds. 0 before its first. */
  readonly usual: number[];

  constructor(usual: number[] = []) {
    this.usual = usual;
  }

  /** The time until which a chart draws the span. Call it for each of a plug's spans in turn. */
  drawnTo({ key, from, to }: Span): number {
    while (this.usual.length <= key) this.usual.push(0);
    const usual = this.usual[key];
    const longest = usual === 0 ? Infinity : Math.max(SHORTEST_OUTAGE_MS, USUAL_PAUSES * usual);
    if (to > from) this.usual[key] = Math.max(Math.min(to - from, longest), FADING * usual);
    return to - from > longest ? from + usual : to;
  }
}

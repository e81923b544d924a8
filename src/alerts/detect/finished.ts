import { BRIEF_MS, type Span } from '../../readings/holds.js';
import { formatSpan, type Raise } from './events.js';
import type { Rule } from './rules.js';
import { HOUR } from './spans.js';

/** The news of a finished run stays open for this long, or until the plug runs again. */
const OPEN_FOR = HOUR;

/** By a rule's name, and then by plug: only the plugs that are running, or whose alert is open. */
export type RuleRuns = Map<string, Map<number, Run>>;

interface Run {
  readonly since: number;
  /** Up to when it is known to have run, and up to when its load is known. */
  ranUntil: number;
  seenUntil: number;
  /** Since when it has been watched in a pause. */
  quietSince?: number;
  isOpen: boolean;
}

/** Whether a time falls in a span, which for a single reading has no length. */
const isReached = (due: number, { from, to }: Span): boolean => due < to || due <= from;

/** Tells that a run above the rule's load has ended. A pause shorter than `pause` is part of the run. */
export function followRun(
  rule: Rule,
  pause: number,
  runs: Map<number, Run>,
  span: Span,
  pace: number,
  raise: Raise,
): void {
  const { key: plug, from, to, value } = span;
  const tell = (state: 'opened' | 'closed', due: number, { since }: Run, message: string): void =>
    raise(plug, { state, time: Math.max(from, due), since, kind: 'rule', rule: rule.name, message, isMomentary: true });
  const run = runs.get(plug);
  const isAfterGap = run !== undefined && from - run.seenUntil > Math.max(BRIEF_MS, pause, 3 * pace);

  if (value > rule.above) {
    if (run?.isOpen) tell('closed', from, run, 'running again');
    // After a long enough gap, this may well be another run.
    const goesOn = run && !run.isOpen && !(isAfterGap && from - run.seenUntil > OPEN_FOR);
    runs.set(plug, { since: goesOn ? run.since : from, ranUntil: to, seenUntil: to, isOpen: false });
    return;
  }
  if (!run) return;
  run.seenUntil = to;
  if (run.quietSince === undefined && !isAfterGap) run.ranUntil = from;
  // A pause that nobody watched is no proof of an end.
  if (run.quietSince === undefined || (isAfterGap && !run.isOpen)) run.quietSince = from;
  const due = run.quietSince + pause;
  if (!run.isOpen && isReached(due, span)) {
    run.isOpen = run.ranUntil - run.since >= rule.duration;
    if (run.isOpen) tell('opened', due, run, `finished after a run of ${formatSpan(run.ranUntil - run.since)}`);
    else runs.delete(plug);
  }
  if (run.isOpen && isReached(due + OPEN_FOR, span)) {
    tell('closed', due + OPEN_FOR, run, 'it has not run since');
    runs.delete(plug);
  }
}

import { BRIEF_MS, type Span } from '../../readings/holds.js';
import type { PlugName } from '../../readings/plug-registry.js';
import { type Selector, selects } from '../../readings/selector.js';
import { byName } from './by-name.js';
import { formatLoad, formatReturn, formatSpan, type Raise } from './events.js';
import { FinishedRuns, type RuleRuns } from './finished.js';

/** Holds while a selected plug's load is between the bounds, of which either may be infinite. */
export interface Rule {
  readonly name: string;
  readonly select: Selector;
  /** Milliwatts. */
  readonly above: number;
  readonly below: number;
  /** Milliseconds. */
  readonly duration: number;
  /** With this, the alert comes when the load has been above the bound for `duration`, and then not for this long. */
  readonly finishedAfter?: number;
}

/** By a rule's name, and then by plug: only the plugs for which its condition holds. */
export type Breaches = Map<string, Map<number, Breach>>;

interface Breach {
  readonly since: number;
  isOpen: boolean;
  /** For a held load: up to when it is known to have met the condition. */
  until?: number;
}

/** Holds each plug against the user's rules. */
export class RuleDetector {
  readonly #rules: readonly Rule[];
  readonly #raise: Raise;
  readonly #rulesFor: (plug: number) => readonly Rule[];
  #breaches: Breaches = new Map();
  readonly #finished = new Map<Rule, FinishedRuns>();

  constructor(rules: readonly Rule[], plugs: readonly PlugName[], raise: Raise) {
    this.#rules = rules;
    this.#rulesFor = byName(plugs, (name) => rules.filter(({ select }) => selects(select, name)));
    this.#raise = raise;
  }

  /** Goes on from the state, in place. The rules may have changed since a checkpoint saved it. */
  adopt({ breaches, runs }: { breaches: Breaches; runs: RuleRuns }, time: number): void {
    this.#breaches = breaches;
    this.#reconcile(breaches, time, false);
    this.#reconcile(runs, time, true);
    for (const rule of this.#rules) {
      const own = runs.get(rule.name);
      if (own && rule.finishedAfter !== undefined)
        this.#finished.set(rule, new FinishedRuns(rule, rule.finishedAfter, own, this.#raise));
    }
  }

  #reconcile(byRule: Breaches | RuleRuns, time: number, isMomentary: boolean): void {
    const isOfForm = (rule: Rule): boolean => (rule.finishedAfter !== undefined) === isMomentary;
    for (const [name, byPlug] of byRule) {
      for (const [plug, { since, isOpen }] of byPlug) {
        if (this.#rulesFor(plug).some((rule) => rule.name === name && isOfForm(rule))) continue;
        byPlug.delete(plug);
        const message = 'the rule no longer covers this plug';
        if (isOpen) this.#raise(plug, { state: 'closed', time, since, kind: 'rule', rule: name, message, isMomentary });
      }
    }
    for (const { name } of this.#rules.filter(isOfForm)) if (!byRule.has(name)) byRule.set(name, new Map());
  }

  /** Takes a reading of a plug that reports on a timer. `gap` is the time since its last, and `pace` the usual one. */
  take(plug: number, time: number, value: number, gap: number, pace: number): void {
    for (const rule of this.#rulesFor(plug)) {
      if (rule.finishedAfter !== undefined) {
        this.#finished.get(rule)?.take({ key: plug, from: time, to: time, value }, pace);
        continue;
      }
      const breach = this.#follow(rule, plug, time, value, gap > Math.max(rule.duration, 3 * pace));
      if (breach && time - breach.since >= rule.duration) this.#open(rule, plug, breach, time, value);
    }
  }

  /** Takes a held load. An alert opens at the very time that it is due, which needs no report. */
  hold(span: Span): void {
    const { key: plug, from, to, value } = span;
    for (const rule of this.#rulesFor(plug)) {
      if (rule.finishedAfter !== undefined) {
        this.#finished.get(rule)?.take(span, 0);
        continue;
      }
      const known = this.#breaches.get(rule.name)?.get(plug)?.until ?? from;
      const breach = this.#follow(rule, plug, from, value, from - known > BRIEF_MS);
      if (!breach) continue;
      breach.until = to;
      const due = Math.max(from, breach.since + rule.duration);
      if (due < to || due === from) this.#open(rule, plug, breach, due, value);
    }
  }

  /** The job's time has reached this. */
  passTo(time: number): void {
    for (const runs of this.#finished.values()) runs.expire(time);
  }

  /** Begins or ends the plug's breach of the rule. Returns it while its alert has yet to open. */
  #follow(rule: Rule, plug: number, time: number, value: number, isAfterPause: boolean): Breach | undefined {
    const byPlug = this.#breaches.get(rule.name);
    const breach = byPlug?.get(plug);
    if (value > rule.above && value < rule.below) {
      if (breach?.isOpen) return undefined;
      if (!breach || isAfterPause) byPlug?.set(plug, { since: time, isOpen: false });
      return byPlug?.get(plug);
    }
    byPlug?.delete(plug);
    if (breach?.isOpen) {
      const message = formatReturn(value, time - breach.since);
      this.#raise(plug, { state: 'closed', time, since: breach.since, kind: 'rule', rule: rule.name, message });
    }
    return undefined;
  }

  #open(rule: Rule, plug: number, breach: Breach, time: number, value: number): void {
    const { since } = breach;
    breach.isOpen = true;
    const message = `${formatCondition(rule)} for ${formatSpan(time - since)}, now at ${formatLoad(value)}`;
    this.#raise(plug, { state: 'opened', time, since, kind: 'rule', rule: rule.name, message });
  }
}

function formatCondition({ above, below }: Rule): string {
  if (below === Infinity) return `above ${formatLoad(above)}`;
  return above === -Infinity ? `below ${formatLoad(below)}` : `between ${formatLoad(above)} and ${formatLoad(below)}`;
}

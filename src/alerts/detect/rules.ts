import type { PlugName } from '../../readings/plug-registry.js';
import { type Selector, selects } from '../../readings/selector.js';
import { formatLoad, formatSpan, type Raise } from './events.js';

/** Holds while a selected plug's load is between the bounds, of which either may be infinite. */
export interface Rule {
  readonly name: string;
  readonly select: Selector;
  /** Milliwatts. */
  readonly above: number;
  readonly below: number;
  /** Milliseconds. */
  readonly duration: number;
}

/** By a rule's name, and then by plug: only the plugs for which its condition holds. */
export type Breaches = Map<string, Map<number, { since: number; isOpen: boolean }>>;

/** Holds each plug against the user's rules. */
export class RuleDetector {
  readonly #rules: readonly Rule[];
  readonly #plugs: readonly PlugName[];
  readonly #raise: Raise;
  /** By index, with the plug that had it then. */
  readonly #rulesOf: { name: PlugName; rules: Rule[] }[] = [];
  #breaches: Breaches = new Map();

  constructor(rules: readonly Rule[], plugs: readonly PlugName[], raise: Raise) {
    this.#rules = rules;
    this.#plugs = plugs;
    this.#raise = raise;
  }

  /** Goes on from `breaches`, in place. The rules may have changed since a checkpoint saved them. */
  adopt(breaches: Breaches, time: number): void {
    if (breaches === this.#breaches) return;
    this.#breaches = breaches;
    for (const [name, byPlug] of breaches) {
      for (const [plug, { since, isOpen }] of byPlug) {
        if (this.#rulesFor(plug).some((rule) => rule.name === name)) continue;
        byPlug.delete(plug);
        const message = 'the rule no longer covers this plug';
        if (isOpen) this.#raise(plug, { state: 'closed', time, since, kind: 'rule', rule: name, message });
      }
    }
    for (const { name } of this.#rules) if (!breaches.has(name)) breaches.set(name, new Map());
  }

  /** `gap` is the time since the plug's last reading, and `pace` the usual such time. */
  take(plug: number, time: number, value: number, gap: number, pace: number): void {
    for (const rule of this.#rulesFor(plug)) {
      const byPlug = this.#breaches.get(rule.name);
      let breach = byPlug?.get(plug);
      if (value > rule.above && value < rule.below) {
        if (breach?.isOpen) continue;
        if (!breach || gap > Math.max(rule.duration, 3 * pace)) {
          breach = { since: time, isOpen: false };
          byPlug?.set(plug, breach);
        }
        const { since } = breach;
        if (time - since < rule.duration) continue;
        breach.isOpen = true;
        const message = `${formatCondition(rule)} for ${formatSpan(time - since)}, now at ${formatLoad(value)}`;
        this.#raise(plug, { state: 'opened', time, since, kind: 'rule', rule: rule.name, message });
      } else if (breach) {
        byPlug?.delete(plug);
        if (!breach.isOpen) continue;
        const message = `back to ${formatLoad(value)} after ${formatSpan(time - breach.since)}`;
        this.#raise(plug, { state: 'closed', time, since: breach.since, kind: 'rule', rule: rule.name, message });
      }
    }
  }

  #rulesFor(plug: number): readonly Rule[] {
    const name = this.#plugs[plug];
    if (this.#rulesOf[plug]?.name !== name) {
      this.#rulesOf[plug] = { name, rules: this.#rules.filter(({ select }) => selects(select, name)) };
    }
    return this.#rulesOf[plug].rules;
  }
}

function formatCondition({ above, below }: Rule): string {
  if (below === Infinity) return `above ${formatLoad(above)}`;
  return above === -Infinity ? `below ${formatLoad(below)}` : `between ${formatLoad(above)} and ${formatLoad(below)}`;
}

import { MAX_MILLIWATTS } from '../../readings/limits.js';
import { UNAVAILABLE } from '../../readings/marks.js';
import { type PlugName, PlugRegistry } from '../../readings/plug-registry.js';
import { type Selector, selects } from '../../readings/selector.js';
import { derive, draw } from '../random.js';
import { type Habit, habitOf } from './habits.js';
import { GAP_MS, PlugPast } from './plug-past.js';

export const FAULT_KINDS = ['high', 'long', 'frozen', 'silent', 'stopped', 'busy', 'dropped'] as const;

export interface Fault {
  readonly kind: (typeof FAULT_KINDS)[number];
  readonly select: Selector;
  /** How many of the eligible plugs get it, or else what share of them. */
  readonly count?: number;
  readonly share?: number;
  /** Milliseconds after the first reading. */
  readonly at: number;
  readonly duration: number;
  /** Milliwatts, for `high`. */
  readonly add?: number;
  /** For `busy`: how many times as much of the time it runs. */
  readonly factor?: number;
}

/** One fault on one plug, over the Unix milliseconds `[start, end)`. */
export interface InjectedFault {
  readonly fault: Fault;
  readonly name: PlugName;
  readonly start: number;
  readonly end: number;
  /** How many it has changed or removed. */
  readings: number;
  /** For `busy`: the time of the last reading, and the milliseconds of running that it has yet to add. */
  lastTime: number;
  owed: number;
}

const NOISE_SHARE = 0.03;

/** Gives faults to plugs in one pass over readings in time order. It picks plugs by what they have done so far. */
export class FaultInjector {
  readonly injected: InjectedFault[] = [];
  readonly #faults: readonly Fault[];
  readonly #habits: readonly Habit[];
  readonly #seed: number;
  readonly #registry = new PlugRegistry();
  readonly #pasts: PlugPast[] = [];
  readonly #appliances: ReturnType<typeof habitOf>[] = [];
  /** Whether any fault or habit selects it. */
  readonly #isConcerned: boolean[] = [];
  readonly #latest: (InjectedFault | undefined)[] = [];
  /** The next to begin comes first. */
  readonly #waiting: Fault[];
  #origin: number | undefined;

  constructor(faults: readonly Fault[], seed: number, habits: readonly Habit[] = []) {
    this.#habits = habits;
    this.#faults = faults;
    this.#seed = seed;
    this.#waiting = faults.toSorted((a, b) => a.at - b.at);
  }

  indexOf(name: PlugName): number {
    const plug = this.#registry.intern(name);
    if (this.#pasts[plug]) return plug;
    this.#pasts[plug] = new PlugPast();
    this.#appliances[plug] = habitOf(this.#habits, name, derive(~this.#seed, plug));
    this.#isConcerned[plug] = [...this.#faults, ...this.#habits].some(({ select }) => selects(select, name));
    this.#latest[plug] = undefined;
    return plug;
  }

  /** The load to report in place of this one, or undefined for none. */
  take(plug: number, time: number, reported: number): number | undefined {
    this.#origin ??= time;
    while (this.#waiting.length > 0 && time >= this.#origin + this.#waiting[0].at) {
      const [fault] = this.#waiting.splice(0, 1);
      this.#begin(fault, this.#origin + fault.at);
    }
    if (reported === UNAVAILABLE || !this.#isConcerned[plug]) return reported;
    const milliwatts = this.#appliances[plug]?.(time) ?? reported;
    const past = this.#pasts[plug];
    const injected = this.#latest[plug];
    if (!injected || time < injected.start || time >= injected.end) {
      past.take(time, milliwatts);
      return milliwatts;
    }
    injected.readings++;
    const { kind, add = 0 } = injected.fault;
    if (kind === 'silent') return undefined;
    if (kind === 'frozen') return past.last;
    if (kind === 'dropped') return 0;
    if (kind === 'stopped') return past.isOn(milliwatts) ? Math.round(past.meanWhenOff / 1000) * 1000 : milliwatts;
    if (kind === 'busy' && !runsOn(injected, time, past.isOn(milliwatts))) return milliwatts;
    const noise = 1 + NOISE_SHARE * (2 * draw(derive(this.#seed, plug), injected.readings) - 1);
    return Math.min(Math.round(kind === 'high' ? milliwatts + add * noise : past.meanWhenOn * noise), MAX_MILLIWATTS);
  }

  /** After the last reading: the habits and faults that got fewer plugs than they asked for. */
  shortfalls(): string[] {
    const unused = this.#habits.flatMap(({ kind, select }, index) =>
      this.#registry.plugs.some((name) => selects(select, name))
        ? []
        : [`habit ${index + 1} (${kind}) selects no plug`],
    );
    const short = this.#faults.flatMap((fault, index) => {
      const which = `fault ${index + 1} (${fault.kind})`;
      if (this.#waiting.includes(fault)) return [`${which} begins after the last reading`];
      const given = this.injected.filter((one) => one.fault === fault).length;
      return given < (fault.count ?? 1) ? [`${which} found only ${given} eligible plugs; see docs/faults.md`] : [];
    });
    return [...unused, ...short];
  }

  #begin(fault: Fault, start: number): void {
    const { plugs } = this.#registry;
    const key = derive(this.#seed, this.#faults.indexOf(fault));
    const eligible = [...plugs.keys()]
      .filter((plug) => selects(fault.select, plugs[plug]) && (this.#latest[plug]?.end ?? 0) <= start)
      .filter((plug) => this.#pasts[plug].canShow(fault.kind, fault.duration))
      .sort((a, b) => draw(key, a) - draw(key, b));
    const count = fault.count ?? Math.max(1, Math.round((fault.share ?? 0) * eligible.length));
    for (const plug of eligible.slice(0, count)) {
      const injected = {
        fault,
        name: plugs[plug],
        start,
        end: start + fault.duration,
        readings: 0,
        lastTime: start,
        owed: 0,
      };
      this.#latest[plug] = injected;
      this.injected.push(injected);
    }
  }
}

/** Whether a `busy` fault keeps the plug running in what would be a rest. Each run earns the time for that. */
function runsOn(injected: InjectedFault, time: number, isOn: boolean): boolean {
  const span = Math.min(time - injected.lastTime, GAP_MS);
  injected.lastTime = time;
  if (isOn) injected.owed += ((injected.fault.factor ?? 2) - 1) * span;
  if (isOn || injected.owed <= 0) return false;
  injected.owed -= span;
  return true;
}

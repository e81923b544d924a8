import type { PlugName } from '../../readings/plug-registry.js';
import { type Selector, selects } from '../../readings/selector.js';
import { Appliance } from '../appliance.js';
import { type ApplianceKind, phase } from '../catalogue.js';
import { draw } from '../random.js';

type Behaviour = Omit<ApplianceKind, 'weight'>;

/** Healthy appliances that look like faults to a careless detector. */
const HABITS = {
  /** Its meter rests at exactly 1 W. */
  fridge: {
    idleWatts: [1, 1],
    run: { slotMinutes: [55, 80], chance: [1, 1, 1, 1], phases: [phase([70, 120], [16, 26])] },
  },
  'always-on': { idleWatts: [30, 90] },
  'car-charger': {
    run: { slotMinutes: [1440, 1440], chance: [0.9, 0.9, 0.9, 0.9], phases: [phase([3300, 3700], [120, 300])] },
  },
  /** It wakes for seconds, and now and then is on for hours. */
  monitor: {
    idleWatts: [1, 1],
    run: {
      slotMinutes: [600, 720],
      chance: [0.3, 0.8, 0.8, 0.6],
      phases: [phase([25, 40], [0.2, 0.7]), phase([1, 1], [10, 60]), phase([25, 40], [1, 480])],
    },
  },
  /** It fills, heats, soaks, tumbles, drains and spins. */
  washer: {
    run: {
      slotMinutes: [700, 900],
      chance: [0.05, 0.7, 0.6, 0.4],
      phases: [
        phase([15, 30], [2, 4]),
        phase([1900, 2300], [10, 35]),
        phase([2, 4], [2, 4]),
        phase([90, 200], [30, 70]),
        phase([2, 4], [1, 3]),
        phase([350, 600], [6, 12]),
      ],
    },
  },
} as const satisfies Record<string, Behaviour>;

export const HABIT_KINDS = Object.keys(HABITS) as (keyof typeof HABITS)[];

/** The selected plugs have this appliance in place of their own. */
export interface Habit {
  readonly kind: keyof typeof HABITS;
  readonly select: Selector;
}

/** Stand-by is metered in whole watts. */
const EXACT_UNDER_WATTS = 5;
const NOISE_SHARE = 0.03;

/** For a plug that has a habit: its milliwatts at a time. The last entry that selects it wins. */
export function habitOf(habits: readonly Habit[], name: PlugName, key: number): ((time: number) => number) | undefined {
  const habit = habits.findLast(({ select }) => selects(select, name));
  if (!habit) return undefined;
  const appliance = new Appliance(HABITS[habit.kind], key);
  return (time) => {
    const second = Math.floor(time / 1000);
    const watts = appliance.wattsAt(second);
    if (watts < EXACT_UNDER_WATTS) return 1000 * Math.round(watts);
    return Math.round(1000 * watts * (1 + NOISE_SHARE * (2 * draw(~key, second) - 1)));
  };
}

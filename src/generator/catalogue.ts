import type { Range } from './random.js';

/** One step of a run. Each appliance draws its watts once, and each run draws its minutes. */
export interface Phase {
  readonly watts: Range;
  readonly minutes: Range;
}

export interface ApplianceKind {
  /** Relative number of such plugs in the most frugal house and in the most lavish. */
  readonly weight: readonly [frugal: number, lavish: number];
  /** What it draws between runs; nothing when absent. */
  readonly idleWatts?: Range;
  readonly run?: {
    /** Time is cut into slots of this length, with at most one run in each. The longest run must fit the shortest. */
    readonly slotMinutes: Range;
    /** That a slot has a run, by the quarter of the local day. */
    readonly chance: readonly [night: number, morning: number, afternoon: number, evening: number];
    readonly phases: readonly Phase[];
  };
}

export const phase = (watts: Range, minutes: Range): Phase => ({ watts, minutes });

/** The weights are tuned together, so that zeros and quartiles match the DEBS recording by night and by day. */
export const CATALOGUE = {
  unused: { weight: [30, 13] },
  standBy: { weight: [14, 2], idleWatts: [2, 15] },
  router: { weight: [10, 6], idleWatts: [13, 32] },
  homeServer: { weight: [0, 12], idleWatts: [26, 125] },
  charger: {
    weight: [8, 4],
    run: { slotMinutes: [180, 240], chance: [0.7, 0.2, 0.15, 0.15], phases: [phase([6, 28], [60, 170])] },
  },
  lamp: {
    weight: [14, 12],
    run: { slotMinutes: [90, 120], chance: [0.05, 0.2, 0.15, 0.6], phases: [phase([7, 45], [20, 85])] },
  },
  television: {
    weight: [3, 6],
    idleWatts: [6, 20],
    run: { slotMinutes: [150, 200], chance: [0.04, 0.1, 0.2, 0.7], phases: [phase([60, 190], [30, 140])] },
  },
  fridge: {
    weight: [5, 20],
    run: {
      slotMinutes: [35, 55],
      chance: [1, 1, 1, 1],
      phases: [phase([250, 450], [0.03, 0.06]), phase([62, 135], [15, 23])],
    },
  },
  kettle: {
    weight: [7, 7],
    run: { slotMinutes: [50, 70], chance: [0.02, 0.4, 0.25, 0.2], phases: [phase([1800, 2900], [1.5, 4])] },
  },
  microwave: {
    weight: [4, 5],
    run: { slotMinutes: [80, 100], chance: [0.01, 0.15, 0.25, 0.25], phases: [phase([900, 1400], [1, 6])] },
  },
  washingMachine: {
    weight: [4, 8],
    run: {
      slotMinutes: [180, 240],
      chance: [0.02, 0.2, 0.2, 0.1],
      // Fill, heat, tumble, spin.
      phases: [
        phase([15, 30], [2, 4]),
        phase([1900, 2300], [10, 20]),
        phase([90, 200], [35, 65]),
        phase([350, 600], [6, 12]),
      ],
    },
  },
  waterHeater: {
    weight: [1, 5],
    run: { slotMinutes: [70, 110], chance: [0.5, 0.9, 0.6, 0.8], phases: [phase([2000, 3000], [4, 10])] },
  },
} as const satisfies Record<string, ApplianceKind>;

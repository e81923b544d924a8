/** One model over one window. */
export interface Series {
  readonly model: string;
  /** In milliseconds. */
  readonly window: number;
}

export interface HouseResult {
  readonly house: string;
  /** Its plugs that have readings in the window. */
  readonly plugs: number;
  readonly outliers: number;
}

/** One model's answer for one window. */
export interface WindowResult {
  /** Unix milliseconds. The window is `[start, end)`. */
  readonly start: number;
  readonly end: number;
  readonly model: string;
  /** In ten-thousandths of a watt, rounded half up. Undefined when the window is empty. */
  readonly threshold: number | undefined;
  /** Sorted by name. */
  readonly houses: readonly HouseResult[];
}

/** In hundredths of a percent, rounded half up. Undefined for a house that has dropped out. */
export function percentOf({ plugs, outliers }: HouseResult): number | undefined {
  return plugs === 0 ? undefined : Math.floor((20_000 * outliers + plugs) / (2 * plugs));
}

/** A result row as JSON has it. */
export interface ResultRow {
  /** Unix seconds. */
  readonly window_start: number;
  readonly window_end: number;
  readonly model: string;
  /** A number when the name is one. */
  readonly house: number | string;
  readonly plugs: number;
  readonly outliers: number;
  readonly percent: number | null;
  /** Watts. */
  readonly threshold: number | null;
}

export function jsonName(name: string): number | string {
  return /^\d{1,15}$/.test(name) ? Number(name) : name;
}

export function resultRows({ start, end, model, threshold, houses }: WindowResult): ResultRow[] {
  return houses.map((house) => {
    const percent = percentOf(house);
    return {
      window_start: start / 1000,
      window_end: end / 1000,
      model,
      house: jsonName(house.house),
      plugs: house.plugs,
      outliers: house.outliers,
      percent: percent === undefined ? null : percent / 100,
      threshold: threshold === undefined ? null : threshold / 10_000,
    };
  });
}

import { type DeviceMap, deviceSetting, NO_DEVICES } from './devices.js';
import { InputError, quoted } from './errors.js';
import { looksLikeOverflow } from './overflow.js';
import type { Origin, PlugName } from './plug-registry.js';
import { type CounterOptions, NAMED_PROBLEMS, type RowCounters } from './row-counters.js';
import { omitRows, type Rows } from './rows.js';

export interface LimitOptions extends Pick<CounterOptions, 'strict'> {
  /** In milliwatts. */
  readonly maxLoad?: number;
  readonly deviceMap?: DeviceMap;
}

/** DEBS lines carry no device, so it is the one to which the config file gives that plug name, or the name itself. */
export function originOf({ devices }: DeviceMap, { origin, plug }: PlugName): Origin {
  return origin ?? { device: devices.find(([, entry]) => entry.plug === plug)?.[0] ?? plug };
}

export function describeRow({ plug }: PlugName, time: number, milliwatts: number): string {
  return `the load of ${milliwatts / 1000} W of ${quoted(plug)} at ${new Date(time).toISOString().replace('.000', '')}`;
}

/** Makes loads invalid that are above `--max-load`, or their device's `max_load`. */
export class LoadLimits {
  readonly #options: LimitOptions;
  readonly #map: DeviceMap;
  readonly #counters: RowCounters;
  /** No load up to this needs a look. */
  readonly #lowest: number;
  readonly #limits = new WeakMap<PlugName, number>();
  #named = 0;

  constructor(options: LimitOptions, counters: RowCounters) {
    const { maxLoad = Infinity, deviceMap = NO_DEVICES } = options;
    this.#options = options;
    this.#map = deviceMap;
    this.#counters = counters;
    this.#lowest = deviceMap.devices.reduce((least, [, entry]) => Math.min(least, entry.maxLoad ?? Infinity), maxLoad);
  }

  get isOn(): boolean {
    return this.#lowest < Infinity;
  }

  limitOf(key: number): number {
    const name = this.#counters.registry.plugs[key];
    let limit = this.#limits.get(name);
    if (limit === undefined) {
      limit = deviceSetting(this.#map, originOf(this.#map, name), 'maxLoad') ?? this.#options.maxLoad ?? Infinity;
      this.#limits.set(name, limit);
    }
    return limit;
  }

  /** The indexes of the rows that are above their limit. */
  find({ keys, values }: Rows): number[] {
    const found: number[] = [];
    const lowest = this.#lowest;
    for (let i = 0; this.isOn && i < keys.length; i++) {
      // A signed counter overflows to a large negative load. Any other may be real.
      const size = values[i] < -lowest && looksLikeOverflow(values[i]) ? -values[i] : values[i];
      if (size > lowest && size > this.limitOf(keys[i])) found.push(i);
    }
    return found;
  }

  /** Counts and names those rows, and gives the others. */
  apply(rows: Rows): Rows {
    const found = this.find(rows);
    for (const i of found) {
      this.#counters.counts.invalid++;
      if (this.#named++ >= NAMED_PROBLEMS) continue;
      const row = describeRow(this.#counters.registry.plugs[rows.keys[i]], rows.times[i], rows.values[i]);
      const limit = `${rows.values[i] < 0 ? 'beyond' : 'above'} its limit of ${this.limitOf(rows.keys[i]) / 1000} W`;
      if (this.#options.strict)
        throw new InputError(`${row} is ${limit}; mend the row, or leave out --strict to skip it`);
      this.#counters.notice(`skipped ${row}: it is ${limit}`);
    }
    return omitRows(rows, found);
  }
}

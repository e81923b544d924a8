import type { CleanRows } from './cleaner.js';
import { type DeviceMap, deviceSetting, matchesPattern } from './devices.js';
import { quoted } from './errors.js';
import { describeRow, type LoadLimits, originOf } from './load-limits.js';
import type { OutcomeCounts } from './outcomes.js';
import { LOWEST_OVERFLOW, looksLikeOverflow } from './overflow.js';
import { NO_PLUG, type PlugName } from './plug-registry.js';
import type { RowCounters } from './row-counters.js';

/** Units are judged on the first rows, which keeps that off a large recording's path. */
const SURVEYED_ROWS = 200_000;
/** A live job speaks after this long, by when most plugs have reported. */
const LIVE_REVIEW_MS = 600_000;
const CLOCKED_BATCHES = 10_000;
const NAMED = 5;

/** Of one plug's loads above zero. */
interface Loads {
  readonly plug: PlugName;
  count: number;
  highest: number;
  decimals: number;
}

/** Two decimals are usual in watts too, so they need more readings, all within what a socket gives. */
const mayBeKilowatts = ({ count, highest, decimals }: Loads): boolean =>
  decimals === 3 ? highest < 15_000 && (count >= 5 || highest >= 500) : highest < 4000 && count >= 5;

function listed(names: readonly string[]): string {
  const more = names.length > NAMED ? ` and ${names.length - NAMED} more` : '';
  return names.slice(0, NAMED).map(quoted).join(', ') + more;
}

/** The warning for entries of the config file that fit none of these plugs' devices, if there are any. */
export function unmatchedEntries(map: DeviceMap, plugs: readonly PlugName[]): string | undefined {
  if (map.devices.length === 0) return undefined;
  const origins = plugs.filter((plug) => plug !== NO_PLUG).map((plug) => originOf(map, plug));
  const names = [
    ...new Set(origins.flatMap(({ device, channel }) => (channel ? [device, `${device}/${channel}`] : device))),
  ];
  const unmatched = map.devices
    .map(([entry]) => entry)
    .filter((entry) => !names.some((name) => matchesPattern(entry, name)));
  if (unmatched.length === 0 || names.length === 0) return undefined;
  return `WARNING: under devices in the config file, no device so far matches ${listed(unmatched)}; check the spelling against ${listed(names)}`;
}

/** Looks for input that is read as it stands and is yet likely wrong. It warns of each kind once, and changes nothing. */
export class InputWarnings {
  readonly #counters: RowCounters;
  readonly #map: DeviceMap;
  readonly #limits: LoadLimits;
  readonly #counts: () => OutcomeCounts;
  /** By the sources' index, which may pass to another plug. */
  readonly #loads: Loads[] = [];
  readonly #said = new Set<string>();
  #reviewAt = performance.now() + LIVE_REVIEW_MS;
  #surveyed = 0;
  #batches = 0;

  constructor(counters: RowCounters, map: DeviceMap, limits: LoadLimits, counts: () => OutcomeCounts) {
    this.#counters = counters;
    this.#map = map;
    this.#limits = limits;
    this.#counts = counts;
  }

  /** Takes a batch's rows, with the sources' keys. */
  see(rows: CleanRows): void {
    if (rows.valueBits >>> 0 >= LOWEST_OVERFLOW && !this.#said.has('overflow')) this.#findOverflow(rows);
    if (this.#surveyed < SURVEYED_ROWS) this.#survey(rows);
    // Reading the clock costs as much as a small batch. A live job has few batches by the time of its first review.
    if ((++this.#batches < CLOCKED_BATCHES || this.#batches % 64 === 0) && performance.now() > this.#reviewAt)
      this.review();
  }

  /** Says what only many rows can show. Call it at the end of a run. */
  review(): void {
    this.#reviewAt = performance.now() + LIVE_REVIEW_MS;
    this.#say('unit', this.#kilowatts());
    this.#say('duplicates', this.#duplicates());
    if (!this.#said.has('entries')) this.#say('entries', unmatchedEntries(this.#map, this.#counters.registry.plugs));
  }

  #say(kind: string, warning: string | undefined): void {
    if (warning === undefined || this.#said.has(kind)) return;
    this.#said.add(kind);
    this.#counters.notice(warning);
  }

  #findOverflow({ times, keys, values }: CleanRows): void {
    const row = values.findIndex((value, i) => looksLikeOverflow(value) && this.#limits.limitOf(keys[i]) === Infinity);
    if (row < 0) return;
    const load = describeRow(this.#counters.registry.plugs[keys[row]], times[row], values[row]);
    const mend =
      "leave such rows out with --max-load, such as --max-load 4kW, or the device's max_load in the config file";
    this.#say('overflow', `WARNING: ${load} looks like a counter's overflow, and is counted; ${mend}`);
  }

  #survey({ keys, values }: CleanRows): void {
    const { plugs } = this.#counters.registry;
    this.#surveyed += keys.length;
    for (let i = 0; i < keys.length; i++) {
      const value = values[i];
      if (value <= 0) continue;
      const key = keys[i];
      if (this.#loads[key]?.plug !== plugs[key])
        this.#loads[key] = { plug: plugs[key], count: 0, highest: 0, decimals: 0 };
      const loads = this.#loads[key];
      loads.count++;
      loads.highest = Math.max(loads.highest, value);
      loads.decimals = Math.max(loads.decimals, value % 10 > 0 ? 3 : value % 100 > 0 ? 2 : 1);
    }
  }

  /** A sensor in kW gives small numbers, and needs more decimals than those in watts do. */
  #kilowatts(): string | undefined {
    const large = this.#loads.filter(({ highest }) => highest >= 20_000);
    const coarserThan = [0, 1, 2, 3].map((decimals) => large.filter((one) => one.decimals < decimals).length);
    const isFiner = ({ decimals }: Loads): boolean =>
      coarserThan[decimals] > (decimals === 3 ? large.length / 2 : Math.max(0, large.length - 1));
    const suspects = this.#loads
      .filter((loads) => mayBeKilowatts(loads) && isFiner(loads))
      .map(({ plug }) => originOf(this.#map, plug))
      .filter((origin) => !origin.isConverted && deviceSetting(this.#map, origin, 'unit') === undefined)
      .map(({ device }) => device);
    if (suspects.length === 0) return undefined;
    const mend = 'say which with unit: kW or unit: W, under devices in the config file';
    return `WARNING: the loads of ${listed([...new Set(suspects)])} look like kW among plugs in W, and are counted as W; ${mend}`;
  }

  #duplicates(): string | undefined {
    const { duplicate, accepted, zero, negative } = this.#counts();
    if (duplicate < 10 || 5 * duplicate < duplicate + accepted + zero + negative) return undefined;
    const mend =
      'if they are of other plugs, name what tells them apart with --plug-column, --household-column or --house-column';
    return `WARNING: ${duplicate} rows repeat the plug, time and load of another, and are left out as duplicate; ${mend}`;
  }
}

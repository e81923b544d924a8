import { formatThousandths, scaleDecimal } from '../../formats/decimal.js';
import { PLACES } from '../../formats/numbers.js';
import type { DeviceMap } from '../../readings/devices.js';
import { quoted } from '../../readings/errors.js';
import { isBeyondLimit, MAX_MILLIWATTS, MAX_NAME_LENGTH } from '../../readings/limits.js';
import { ALIVE, UNAVAILABLE } from '../../readings/marks.js';
import { TooManyPlugsError } from '../../readings/name-limit.js';
import { invalidRow, type RowCounters } from '../../readings/row-counters.js';
import type { Row } from '../../readings/rows.js';
import { deviceClock } from './device-clock.js';
import { type Channel, type HeardPlug, HeardPlugs } from './heard-plugs.js';
import type { Reason } from './reasons.js';
import type { ChannelLoad, Loads, NoLoad, Report } from './report.js';
import { Totals } from './totals.js';

export interface RowOptions {
  readonly devices: DeviceMap;
  /** Whose time a row gets. */
  readonly clock: 'arrival' | 'device';
  /** For a device's time that has no zone. */
  readonly timezone?: string;
}

/** How a message came. */
export interface Arrival {
  readonly topic: string;
  readonly isRetained: boolean;
  readonly now: number;
}

/** What became of a report. */
export interface Taken {
  readonly rows: Row[];
  /** On the devices' clock, the plugs that have given a sign of life with no time. */
  readonly untimed: number[];
  readonly passedOver: { readonly reason: Reason; readonly cause?: string }[];
}

/** Turns what messages say into rows, and accounts for the loads that can't be read. */
export class ReportRows {
  readonly plugs: HeardPlugs;
  readonly #totals = new Totals();
  readonly #source: string;
  readonly #counters: RowCounters;
  readonly #readTime: ReturnType<typeof deviceClock> | undefined;

  constructor(source: string, options: RowOptions, counters: RowCounters) {
    this.plugs = new HeardPlugs(counters.registry, options.devices);
    this.#source = source;
    this.#counters = counters;
    this.#readTime = options.clock === 'device' ? deviceClock(options.timezone) : undefined;
  }

  /** Takes back the plugs of an earlier run. */
  restore(plugs: readonly HeardPlug[]): void {
    this.plugs.restore(plugs);
    for (const [device, , , traits] of this.plugs.all) this.#totals.add(device, traits?.role);
  }

  take(report: Report, arrival: Arrival): Taken {
    const taken: Taken = { rows: [], untimed: [], passedOver: [] };
    if (report.kind === 'loads') this.#takeLoads(report, arrival, taken);
    else if (report.kind === 'no-load') this.#takeSign(report, arrival, taken);
    else if (report.kind === 'bridge-offline')
      this.#takeOffline(this.plugs.devicesUnder(report.prefix), arrival, taken);
    else this.#takeOffline([report.device, ...this.plugs.devicesBehind(report.device)], arrival, taken);
    return taken;
  }

  /** A retained notice still holds, and may have come during an outage. */
  #takeOffline(devices: readonly string[], { now }: Arrival, taken: Taken): void {
    for (const device of devices) {
      const time = now + Math.max(0, this.plugs.leadOf(device));
      for (const key of this.#keysOf(device)) taken.rows.push({ time, key, value: UNAVAILABLE });
    }
    if (taken.rows.length === 0) taken.passedOver.push({ reason: 'unknown-device' });
  }

  #takeSign({ reason, senders, time }: NoLoad, { topic, isRetained, now }: Arrival, taken: Taken): void {
    taken.passedOver.push({ reason });
    const device = isRetained ? undefined : this.plugs.senderAmong(senders, topic);
    if (device !== undefined) this.#addSigns(device, this.#ownTime(time, device), now, taken);
  }

  #takeLoads(report: Loads, arrival: Arrival, taken: Taken): void {
    const { device, loads } = report;
    this.#totals.learn(report);
    const counted = loads.filter(({ role }) => !this.#totals.isTotal(device, role));
    if (counted.length < loads.length) taken.passedOver.push({ reason: 'total' });
    if (arrival.isRetained) {
      if (counted.length > 0) taken.passedOver.push({ reason: 'retained' });
      return;
    }
    const ownTime = this.#ownTime(report.time, device);
    const time = ownTime ?? arrival.now;
    for (const load of counted) {
      const cause = typeof time === 'string' ? time : this.#addLoad(report, load, time, arrival, taken);
      if (cause === undefined) continue;
      taken.passedOver.push({ reason: 'invalid', cause });
      this.#counters.account(invalidRow(cause), `${this.#source}, topic ${quoted(arrival.topic)}`, 0);
      this.#counters.sayProblems();
    }
    if (typeof time === 'number') this.#endTotals(device, time, taken);
    this.#addSigns(device, ownTime, arrival.now, taken);
  }

  /** Returns the cause if the load can't be read. */
  #addLoad(report: Loads, load: ChannelLoad, time: number, { topic, now }: Arrival, taken: Taken): string | undefined {
    const { device, bridge } = report;
    const { channel, watts, role } = load;
    const known = this.plugs.find(device, channel);
    // Zigbee2MQTT gives null for all that a device could report and never has.
    if (watts === null && !known) {
      this.#counters.counts.unavailable++;
      taken.passedOver.push({ reason: 'no-value' });
      return undefined;
    }
    if (known?.stated !== undefined && known.stated === watts) {
      known.stated = undefined;
      taken.passedOver.push({ reason: 'repeated' });
      return undefined;
    }
    const value = this.#valueOf(device, load);
    if (typeof value === 'string') return value;
    if (device.length + channel.length >= MAX_NAME_LENGTH) {
      return `the device's name is not under ${MAX_NAME_LENGTH} characters`;
    }
    try {
      this.#counters.registry.limit.countRows(1);
      const heard = this.plugs.hear([device, channel, topic, { role, bridge }], time - now);
      [heard.stated, heard.isEnded] = [load.stated, false];
      taken.rows.push({ time, key: this.plugs.keyOf(heard), value });
      return undefined;
    } catch (error) {
      // One publisher must not stop the job for all the others.
      if (error instanceof TooManyPlugsError) return error.message;
      throw error;
    }
  }

  /** Milliwatts, or the cause that there are none. */
  #valueOf(device: string, { channel, watts, unit }: ChannelLoad): number | string {
    if (watts === null) return UNAVAILABLE;
    const text = typeof watts === 'object' ? '{…}' : `${watts}`.trim();
    const value = scaleDecimal(text, PLACES[unit ?? this.plugs.unitOf(device, channel) ?? 'W']);
    if (Number.isNaN(value)) return `the load ${quoted(text)} is not a number`;
    if (!isBeyondLimit(value)) return value;
    return `the load ${quoted(text)} is beyond the limit of ${formatThousandths(MAX_MILLIWATTS)} W`;
  }

  /** A total that came before any of its channels has been taken for a plug. */
  #endTotals(device: string, time: number, taken: Taken): void {
    for (const channel of this.plugs.channelsOf(device)) {
      if (channel.isEnded || !this.#isTotal(channel)) continue;
      channel.isEnded = true;
      taken.rows.push({ time, key: this.plugs.keyOf(channel), value: UNAVAILABLE });
    }
  }

  /** For each of the device's plugs that has no row yet. */
  #addSigns(device: string, ownTime: number | string | undefined, now: number, taken: Taken): void {
    const time = this.#readTime ? ownTime : now;
    const given = new Set(taken.rows.map(({ key }) => key));
    for (const key of this.#keysOf(device)) {
      if (given.has(key)) continue;
      if (typeof time === 'number') taken.rows.push({ time, key, value: ALIVE });
      else taken.untimed.push(key);
    }
  }

  #keysOf(device: string): number[] {
    const counted = this.plugs.channelsOf(device).filter(({ isEnded }) => !isEnded);
    return counted.map((channel) => this.plugs.keyOf(channel));
  }

  #isTotal({ heard: [device, , , traits] }: Channel): boolean {
    return this.#totals.isTotal(device, traits?.role);
  }

  /** On the devices' clock, a message's time if it has one, or the cause that it can't be read. */
  #ownTime(given: unknown, device: string): number | string | undefined {
    return given == null ? undefined : this.#readTime?.(given, device);
  }
}

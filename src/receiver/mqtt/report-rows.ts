import { formatThousandths, scaleDecimal } from '../../formats/decimal.js';
import type { DeviceMap } from '../../readings/devices.js';
import { quoted } from '../../readings/errors.js';
import { isBeyondLimit, MAX_MILLIWATTS, MAX_NAME_LENGTH } from '../../readings/limits.js';
import { UNAVAILABLE } from '../../readings/marks.js';
import { TooManyPlugsError } from '../../readings/name-limit.js';
import { invalidRow, type RowCounters } from '../../readings/row-counters.js';
import { columnsOf, type Row, type Rows } from '../../readings/rows.js';
import { deviceClock } from './device-clock.js';
import { HeardPlugs } from './heard-plugs.js';
import type { Report } from './report.js';

export interface RowOptions {
  readonly devices: DeviceMap;
  /** Whose time a row gets. */
  readonly clock: 'arrival' | 'device';
  /** For a device's time that has no zone. */
  readonly timezone?: string;
}

/** Turns what messages say into rows, and accounts for the loads that can't be read. */
export class ReportRows {
  readonly plugs: HeardPlugs;
  readonly #source: string;
  readonly #counters: RowCounters;
  readonly #readTime: ReturnType<typeof deviceClock> | undefined;

  constructor(source: string, options: RowOptions, counters: RowCounters) {
    this.plugs = new HeardPlugs(counters.registry, options.devices);
    this.#source = source;
    this.#counters = counters;
    this.#readTime = options.clock === 'device' ? deviceClock(options.timezone) : undefined;
  }

  of(report: Report, topic: string, now: number): Rows {
    if (report.kind === 'loads') return columnsOf(this.#loads(report, topic, now));
    const devices = report.kind === 'offline' ? [report.device] : this.plugs.devicesUnder(report.prefix);
    return columnsOf(
      devices.flatMap((device) => {
        const time = now + Math.max(0, this.plugs.leadOf(device));
        return this.plugs.keysOf(device).map((key) => ({ time, key, value: UNAVAILABLE }));
      }),
    );
  }

  #loads({ device, loads, time: given }: Report & { kind: 'loads' }, topic: string, now: number): Row[] {
    const time = this.#readTime && given != null ? this.#readTime(given, device) : now;
    return loads.flatMap(({ channel, watts }) => {
      const text = typeof watts === 'object' && watts !== null ? '{…}' : `${watts}`.trim();
      // Null is how a device says that it has no measurement now.
      const value = watts === null ? UNAVAILABLE : scaleDecimal(text, 3);
      if (typeof time === 'string') return this.#skip(topic, time);
      if (Number.isNaN(value)) return this.#skip(topic, `the load ${quoted(text)} is not a number`);
      if (watts !== null && isBeyondLimit(value)) {
        return this.#skip(
          topic,
          `the load ${quoted(text)} is beyond the limit of ${formatThousandths(MAX_MILLIWATTS)} W`,
        );
      }
      if (device.length + channel.length >= MAX_NAME_LENGTH) {
        return this.#skip(topic, `the device's name is not under ${MAX_NAME_LENGTH} characters`);
      }
      try {
        this.#counters.registry.limit.countRows(1);
        return [{ time, key: this.plugs.keyOf([device, channel, topic], time - now), value }];
      } catch (error) {
        // One publisher must not stop the job for all the others.
        if (error instanceof TooManyPlugsError) return this.#skip(topic, error.message);
        throw error;
      }
    });
  }

  #skip(topic: string, cause: string): [] {
    this.#counters.account(invalidRow(cause), `${this.#source}, topic ${quoted(topic)}`, 0);
    this.#counters.sayProblems();
    return [];
  }
}

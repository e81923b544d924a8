import type { JSX } from 'preact';
import type { Energy } from '../../../src/server/energy-api.js';
import { count, kwh, money, plural, share, watts } from '../format.js';
import { Stat } from './stat.js';

/** A recording that ends this soon before midnight has its whole day. */
const LAST_READING_SECONDS = 900;

export function EnergyStats({ energy }: { energy: Energy }): JSX.Element {
  const { total, tariff, periods, period } = energy;
  const isRunning = periods[periods.length - 1].end - (energy.last ?? 0) > LAST_READING_SECONDS;
  const yearly = `${count(total.standby_kwh_per_year)} kWh${tariff ? `, ${money(total.standby_cost_per_year, tariff.currency)}` : ''}`;
  return (
    <dl class="stats">
      <Stat label="Energy" value={kwh(total.kwh)}>
        in {plural(periods.length, period)}
      </Stat>
      <Stat label="Cost" value={money(total.cost, tariff?.currency)}>
        {!tariff
          ? 'no tariff is set'
          : tariff.periods.length > 0
            ? 'at prices by time of day'
            : `at ${tariff.price} ${tariff.currency ?? ''} a kWh`}
      </Stat>
      <Stat label="Stand-by" value={watts(total.standby_watts)}>
        {total.standby_watts === null ? 'needs 12 hours of readings' : `${yearly} a year`}
      </Stat>
      <Stat label="Observed" value={share(total.observed)}>
        of that time{isRunning && `; the last ${period} is not complete`}
      </Stat>
    </dl>
  );
}

import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Energy } from '../../../src/server/energy-api.js';
import { kwh, money, share } from '../format.js';
import { periodName, periodTick } from '../periods.js';

/** A period that was observed for less than this is drawn as a part. */
const MOSTLY = 0.95;
const MOST_TICKS = innerWidth > 600 ? { day: 6, month: 12 } : { day: 3, month: 4 };

/** The first of 1, 2 and 5 times a power of ten that is at least `value`. */
function roundStep(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((one) => one * power >= value) ?? 10);
}

/** A bar for each period, which is a link. The legend reads the one under the pointer or the focus, or else the last. */
export function EnergyBars({
  energy,
  hrefOf,
}: {
  energy: Energy;
  hrefOf: (period: Energy['periods'][number]) => string;
}): JSX.Element {
  const { periods, tariff } = energy;
  const { kwh: used, cost, observed } = energy.total.by_period;
  const [pointed, setPointed] = useState<number | null>(null);
  const [lowest, highest] = [Math.min, Math.max].map((pick) => pick(0, ...used.map((value) => value ?? 0)));
  const step = roundStep(Math.max(0.03, highest - lowest) / 3);
  const [bottom, top] = [Math.floor(lowest / step), Math.max(1, Math.ceil(highest / step))];
  const height = (value: number): string => `${(100 * value) / ((top - bottom) * step)}%`;
  const level = (value: number): string => height(value - bottom * step);
  const figures = (i: number): string =>
    used[i] === null
      ? 'no readings'
      : [kwh(used[i]), tariff && money(cost[i], tariff.currency), `${share(observed[i])} observed`]
          .filter(Boolean)
          .join(' · ');
  const read = Math.min(pointed ?? Infinity, periods.length - 1);
  const tickEvery = Math.ceil(periods.length / MOST_TICKS[energy.period]);
  return (
    <>
      <div class="bars" onPointerLeave={() => setPointed(null)}>
        {Array.from({ length: top - bottom + 1 }, (_, i) => (bottom + i) * step).map((value) => (
          <small key={value} class="level" style={{ bottom: level(value) }}>
            <span>{Number(value.toPrecision(6)).toLocaleString('en')} kWh</span>
          </small>
        ))}
        {periods.map((period, i) => (
          <a
            key={period.period}
            href={hrefOf(period)}
            aria-label={`${periodName(period.period)}: ${figures(i)}`}
            onPointerEnter={() => setPointed(i)}
            onFocus={() => setPointed(i)}
          >
            {used[i] !== null && (
              <i
                class={observed[i] < MOSTLY ? 'part' : undefined}
                style={{ bottom: level(Math.min(0, used[i])), height: height(Math.abs(used[i])) }}
              />
            )}
            {(periods.length - 1 - i) % tickEvery === 0 && <small>{periodTick(period.period)}</small>}
          </a>
        ))}
      </div>
      <ul class="legend">
        <li class="readout">
          {periodName(periods[read].period)} <b>{figures(read)}</b>
        </li>
        {observed.some((one) => one > 0 && one < MOSTLY) && (
          <li class="aside">
            <i class="swatch part" />
            Observed only in part
          </li>
        )}
      </ul>
    </>
  );
}

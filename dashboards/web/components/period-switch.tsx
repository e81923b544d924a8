import type { JSX } from 'preact';
import type { Energy } from '../../../src/server/energy-api.js';
import { periodsIn } from '../energy.js';
import { usePage } from '../page-state.js';
import { shifted } from '../periods.js';
import { withOptions } from '../route.js';
import { Switch } from './switch.js';

/** Chooses days or months, and earlier or later ones. */
export function PeriodSwitch({ energy }: { energy: Energy | undefined }): JSX.Element {
  const { route } = usePage();
  const { period, count } = periodsIn(route);
  const [first, last] = [energy?.periods[0], energy?.periods.at(-1)];
  const earlier = first && first.start > (energy?.first ?? Infinity) ? shifted(first.period, -1) : undefined;
  const later = last && last.end < (energy?.last ?? -Infinity) ? shifted(last.period, count) : undefined;
  const button = (label: string, sign: string, to: string | undefined): JSX.Element => (
    <button
      type="button"
      aria-label={label}
      title={label}
      disabled={!to}
      onClick={() => location.assign(withOptions(route, { last: to }))}
    >
      {sign}
    </button>
  );
  return (
    <div class="bar">
      <Switch
        label="Energy by"
        choices={Object.entries({ day: 'Days', month: 'Months' }).map(([name, label]) => ({
          label,
          href: withOptions(route, { period: name, count: undefined, last: undefined }),
          isCurrent: name === period,
        }))}
      />
      <div class="pager">
        {button(`Earlier ${period}s`, '←', earlier)}
        {button(`Later ${period}s`, '→', later)}
      </div>
    </div>
  );
}

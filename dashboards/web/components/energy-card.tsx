import type { JSX } from 'preact';
import { insideOf, periodsIn, periodsInWords, useEnergy } from '../energy.js';
import type { PlugName } from '../names.js';
import { usePage } from '../page-state.js';
import { link, withOptions } from '../route.js';
import { EnergyBars } from './energy-bars.js';
import { EnergyStats } from './energy-stats.js';
import { Pending } from './pending.js';
import { PeriodSwitch } from './period-switch.js';

/** The energy of a plug or a house. A plug's day leads to its load on that day, and a house's to its biggest users. */
export function EnergyCard({ of }: { of: PlugName | Pick<PlugName, 'house'> }): JSX.Element {
  const { route } = usePage();
  const answer = useEnergy({ ...periodsIn(route), ...of, limit: 1 });
  const energy = answer.data?.total.observed ? answer.data : undefined;
  return (
    <section class="card energy" aria-busy={answer.isStale}>
      <div class="bar spread">
        <h2>
          Energy <small>{answer.data && periodsInWords(answer.data)}</small>
        </h2>
        <PeriodSwitch energy={answer.data} />
      </div>
      <Pending answer={answer} what="the energy" />
      {answer.data && !energy && <p class="pending">No energy was counted at these times.</p>}
      {energy && (
        <>
          <EnergyStats energy={energy} />
          <EnergyBars
            energy={energy}
            hrefOf={({ period, start, end }) =>
              energy.period === 'month'
                ? withOptions(route, insideOf(period))
                : 'plug' in of
                  ? withOptions(route, { from: start, to: end, span: undefined, alert: undefined })
                  : link(route, 'energy', [of.house], insideOf(period))
            }
          />
        </>
      )}
    </section>
  );
}

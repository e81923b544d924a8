import type { JSX } from 'preact';
import { EnergyBars } from '../components/energy-bars.js';
import { EnergyStats } from '../components/energy-stats.js';
import { HouseSwitch } from '../components/house-switch.js';
import { Pending } from '../components/pending.js';
import { PeriodSwitch } from '../components/period-switch.js';
import { PeriodTable } from '../components/period-table.js';
import { UsageTable } from '../components/usage-table.js';
import { insideOf, periodsIn, periodsInWords, useEnergy } from '../energy.js';
import { houseName } from '../names.js';
import { usePage } from '../page-state.js';
import { href, link, withOptions } from '../route.js';

export function EnergyView(): JSX.Element {
  const { route, status } = usePage();
  const { house } = route;
  const question = { ...periodsIn(route), house };
  const answer = useEnergy({ ...question, limit: 1 });
  const energy = answer.data?.total.observed ? answer.data : undefined;
  const isOneOfSeveral = house !== undefined && status.only_house === null;
  const tables = (['houses', 'plugs', 'standby'] as const).filter(
    (kind) => kind !== 'houses' || (energy?.house_count ?? 0) > 1,
  );
  return (
    <>
      <div class="intro">
        <div>
          <h1>
            Energy
            {isOneOfSeveral && (
              <>
                {' '}
                of <bdi class="whole">{houseName(house)}</bdi>
              </>
            )}
          </h1>
          <p>
            {answer.data?.periods[0] &&
              `${periodsInWords(answer.data)}. Days begin at midnight in ${answer.data.timezone}.`}{' '}
            {isOneOfSeveral && <a href={link(route, 'energy', [], route.options)}>All houses</a>}
          </p>
        </div>
        {house !== undefined && <HouseSwitch house={house} current="energy" />}
        <PeriodSwitch energy={answer.data} />
      </div>
      <Pending answer={answer} what="the energy" />
      {answer.data && !energy && (
        <p class="empty">No energy was counted {answer.data.last === null ? 'yet' : 'at these times'}.</p>
      )}
      {energy && (
        <>
          <EnergyStats energy={energy} />
          {(energy.periods.length > 1 || energy.period === 'month') && (
            <section class="card" aria-busy={answer.isStale}>
              <h2>Energy by {energy.period}</h2>
              <EnergyBars energy={energy} hrefOf={({ period }) => withOptions(route, insideOf(period))} />
            </section>
          )}
          <div class="columns filled">
            {tables.map((kind) => (
              <UsageTable key={`${kind} ${href(route)}`} kind={kind} question={question} />
            ))}
            {energy.periods.length > 1 && <PeriodTable energy={energy} />}
            {!energy.tariff && (
              <section class="card tariff">
                <h2>To see what it costs</h2>
                <p>
                  Put your price for a kWh in a file, such as <code>home.yaml</code>, and start plugwatch with{' '}
                  <code>--config home.yaml</code>:
                </p>
                <pre>{'tariff:\n  currency: EUR\n  price: 0.32'}</pre>
              </section>
            )}
          </div>
        </>
      )}
    </>
  );
}

import type { JSX } from 'preact';
import type { Series } from '../../../src/server/api.js';
import { openCount, useOpenAlerts } from '../alerts.js';
import { AlertList } from '../components/alert-list.js';
import { Empty } from '../components/empty.js';
import { EnergyCard } from '../components/energy-card.js';
import { ForecastCharts } from '../components/forecast-charts.js';
import { HouseSwitch } from '../components/house-switch.js';
import { Pending } from '../components/pending.js';
import { PlugGrid } from '../components/plug-grid.js';
import { SeriesSwitch } from '../components/series-switch.js';
import { Stat } from '../components/stat.js';
import { count, dayAndMinute, kwh, money, plural, watts } from '../format.js';
import { dayInWords, useHousePlugs } from '../house-plugs.js';
import { houseName } from '../names.js';
import { usePage } from '../page-state.js';
import { link } from '../route.js';

export function PlugsView({ house, allSeries }: { house: string; allSeries: Series[] }): JSX.Element {
  const { route, status, series } = usePage();
  const answer = useHousePlugs(house);
  const { data: alerts } = useOpenAlerts({ house });
  const { data } = answer;
  if (answer.missing || data?.plug_count === 0)
    return (
      <Empty title="No such house">
        <p>No readings have come from a house of that name.</p>
        <a href={link(route, 'houses')}>Start page</a>
      </Empty>
    );
  if (!data) return <Pending answer={answer} what="the plugs" />;
  const isEnded = status.state === 'ended';
  const known = data.plugs.filter(({ load }) => load !== null).length;
  const above = data.plugs.filter(({ outlier }) => outlier).length;
  return (
    <>
      <div class="intro">
        <div>
          <h1>
            <bdi class="whole">{houseName(house)}</bdi>
          </h1>
          <p>
            {plural(data.plug_count, 'plug')}
            {data.time !== null &&
              `, ${isEnded ? 'at the end of the recording' : 'as of'} ${isEnded ? 'on ' : ''}${dayAndMinute(data.time)}`}
            . {status.only_house === null && <a href={link(route, 'houses')}>All houses</a>}
          </p>
        </div>
        <HouseSwitch house={house} current="plugs" />
        {allSeries.length > 1 && <SeriesSwitch all={allSeries} series={series} route={route} />}
      </div>
      <Pending answer={answer} what="the plugs" />
      <dl class="stats">
        <Stat label={isEnded ? 'Load at the end' : 'Load now'} value={watts(data.load)}>
          {count(known)} of {plural(data.plugs.length, 'plug')} reporting
        </Stat>
        <Stat label={`Energy ${dayInWords(data)}`} value={kwh(data.kwh_today)}>
          {[isEnded && "the recording's last day", data.cost_today !== null && money(data.cost_today, data.currency)]
            .filter(Boolean)
            .join(' · ') || 'so far'}
        </Stat>
        <Stat label="Above the threshold" value={plural(above, 'plug')}>
          <a href={link(route, 'houses', [house])}>
            {data.threshold === null ? 'no load in the window' : `of ${watts(data.threshold)}`}
          </a>
        </Stat>
        <Stat label="Open alerts" value={alerts?.enabled === false ? 'Off' : count(alerts && openCount(alerts))}>
          <a href={link(route, 'alerts')}>{alerts?.enabled === false ? 'how to turn them on' : 'all alerts'}</a>
        </Stat>
      </dl>
      <AlertList title="Open alerts" alerts={alerts?.open ?? []} pageSize={3} />
      <PlugGrid house={data} />
      <EnergyCard of={{ house }} />
      <ForecastCharts of={{ house }} />
    </>
  );
}

import type { JSX } from 'preact';
import type { PlugHabits } from '../../../src/server/routes/habits.js';
import { EnergyCard } from '../components/energy-card.js';
import { ForecastCharts } from '../components/forecast-charts.js';
import { LoadCard } from '../components/load-card.js';
import { Stat } from '../components/stat.js';
import { count, dayAndMinute, kwh, modelInSentence, money, watts } from '../format.js';
import { dayInWords, useHousePlugs } from '../house-plugs.js';
import { keyOf, namer, type PlugName, pathOf, placeOf } from '../names.js';
import { usePage } from '../page-state.js';
import { POLL_MS, usePoll } from '../poll.js';
import { link, query } from '../route.js';

const KINDS = { cycling: 'Cycles by itself', 'always-on': 'Always on', switched: 'Switched by people' };

export function PlugView({ plug }: { plug: PlugName }): JSX.Element {
  const { route, status, series } = usePage();
  const { data: house, missing } = useHousePlugs(`${plug.house}`);
  const all = house?.plugs.map((one) => ({ ...one, house: plug.house })) ?? [];
  const own = all.find((one) => keyOf(one) === keyOf(plug));
  const isUnknown = missing || (house && !own && house.plug_count === all.length);
  const isKnown = house && !isUnknown && status.state !== 'waiting';
  const { data: habits } = usePoll<PlugHabits>(isKnown ? `api/habits${query({ ...plug })}` : undefined, POLL_MS.seldom);
  const name = namer(all)(plug);
  const place = [
    ![plug.plug, `Plug ${plug.plug}`].includes(name) && plug.plug,
    placeOf(plug, `${plug.plug}`, status.only_house === null),
  ]
    .filter(Boolean)
    .join(' · ');
  const isEnded = status.state === 'ended';
  return (
    <>
      <div class="intro">
        <div>
          <h1>
            <bdi class="whole">{name}</bdi>
          </h1>
          <p>
            <bdi>{place}</bdi>
            {place && ' · '}
            <a href={link(route, 'plugs', [plug.house])}>All plugs</a>
          </p>
        </div>
      </div>
      {isUnknown ? (
        <p class="pending">
          No readings have come from this plug lately. Whatever is kept from earlier is shown below.
        </p>
      ) : (
        <dl class="stats">
          <Stat label={isEnded ? 'Load at the end' : 'Load now'} value={watts(own?.load)}>
            {own?.last_seen != null && `last seen ${dayAndMinute(own.last_seen)}`}
          </Stat>
          <Stat label={`Energy ${house ? dayInWords(house) : 'today'}`} value={kwh(own?.kwh_today)}>
            {own?.cost_today != null && money(own.cost_today, house?.currency)}
          </Stat>
          <Stat label="Threshold" value={own?.outlier == null ? '–' : own.outlier ? '▲ Above' : 'Not above'}>
            {own?.level == null
              ? own && `no load in the last ${series.window}`
              : `${modelInSentence(series.model)} ${watts(own.level)}, against ${watts(house?.threshold)}`}
          </Stat>
          <Stat label="Open alerts" value={habits?.enabled === false ? 'Off' : count(own?.open_alerts)}>
            <a href={link(route, 'alerts', pathOf(plug))}>all of its alerts</a>
          </Stat>
        </dl>
      )}
      <LoadCard plug={plug} silentSince={own?.load === null ? (own.last_seen ?? undefined) : undefined} />
      {habits && (
        <section class="card habits">
          <h2>
            What is usual{' '}
            {habits.kind && (
              <small class="badge">
                {KINDS[habits.kind]}
                {habits.stated && ', as the config file says'}
              </small>
            )}
          </h2>
          {habits.enabled ? (
            <p class="sentence">{habits.summary}</p>
          ) : (
            <p>
              That is learned along with alerts, which are off. <code>--report outliers,alerts</code> turns them on.
            </p>
          )}
        </section>
      )}
      <EnergyCard of={plug} />
      {isKnown && <ForecastCharts of={plug} />}
    </>
  );
}

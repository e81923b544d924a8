import type { JSX } from 'preact';
import type { HousePlugs } from '../../../src/server/energy-api.js';
import { duration, kwh, money, plural, watts } from '../format.js';
import type { ListedPlug } from '../house-plugs.js';
import { pathOf, placeOf } from '../names.js';
import { usePage } from '../page-state.js';
import { link } from '../route.js';
import { Sparkline } from './sparkline.js';

export function PlugCard({ plug, name, of }: { plug: ListedPlug; name: string; of: HousePlugs }): JSX.Element {
  const { load, last_seen: lastSeen, outlier, open_alerts: alerts } = plug;
  const named = { ...plug, house: of.house };
  return (
    <a class={`plug-card${alerts > 0 ? ' alerted' : ''}`} href={link(usePage().route, 'plugs', pathOf(named))}>
      <span class="name">
        <h3>
          <bdi>{name}</bdi>
        </h3>
        <small>
          <bdi>{placeOf(named, name, false)}</bdi>
        </small>
      </span>
      <span class="state">
        <b class={load ? 'now' : 'now quiet'}>{watts(load)}</b>
        {alerts > 0 && <small class="badge alarm">{plural(alerts, 'alert')}</small>}
      </span>
      {plug.recent.some((one) => one !== null) ? (
        <Sparkline values={plug.recent} threshold={null} />
      ) : (
        <small class="spark">No recent readings</small>
      )}
      <span class="foot">
        <span class="used">
          {plug.kwh_today !== null && kwh(plug.kwh_today)}
          {plug.cost_today !== null && <small> · {money(plug.cost_today, of.currency)}</small>}
        </span>
        {load === null && lastSeen !== null && of.time !== null ? (
          <small>seen {duration(of.time - lastSeen)} ago</small>
        ) : (
          outlier !== null && (
            <small>{outlier ? '▲ above' : plug.level === of.threshold ? 'at' : 'below'} threshold</small>
          )
        )}
      </span>
    </a>
  );
}

import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Alert } from '../../../src/server/routes/alerts.js';
import { linesOf } from '../alerts.js';
import { dayAndMinute, duration, plural } from '../format.js';
import { houseName, keyOf, namer } from '../names.js';
import { usePage } from '../page-state.js';
import { aroundAlert } from '../range.js';
import { Pager } from './pager.js';
import { PlugLink } from './plug-link.js';

const KINDS: Record<Alert['kind'], string> = {
  high: 'Far above usual',
  long: 'On too long',
  frozen: 'Frozen',
  silent: 'Silent',
  stopped: 'Stopped',
  busy: 'Running far more',
  dropped: 'Dropped',
  rule: 'Rule',
};

interface Props {
  title: ComponentChildren;
  alerts: Alert[];
  pageSize?: number;
}

export function AlertList({ title, alerts, pageSize = 20 }: Props): JSX.Element | null {
  const [wantedPage, setPage] = useState(0);
  if (alerts.length === 0) return null;
  const [lines, nameOf] = [linesOf(alerts), namer(alerts)];
  const page = Math.min(wantedPage, Math.ceil(lines.length / pageSize) - 1);
  const item = (alert: Alert): JSX.Element => <AlertItem key={alert.id} alert={alert} name={nameOf(alert)} />;
  return (
    <section class="card">
      <div class="bar spread">
        <h2>{title}</h2>
        <Pager page={page} size={pageSize} total={lines.length} onPage={setPage} />
      </div>
      <ul class="alerts">
        {lines
          .slice(page * pageSize, (page + 1) * pageSize)
          .map((line) =>
            line.length === 1 ? item(line[0]) : <Outage key={line[0].outage} alerts={line} item={item} />,
          )}
      </ul>
    </section>
  );
}

const timesOf = (since: number, closed: number | null): string =>
  closed === null ? `since ${dayAndMinute(since)}` : `${dayAndMinute(since)}, for ${duration(closed - since)}`;

function AlertItem({ alert, name }: { alert: Alert; name: string }): JSX.Element {
  const { id, kind, rule, since, closed, message, momentary } = alert;
  return (
    <li aria-current={usePage().route.options?.alert === id}>
      <strong class={closed !== null ? 'quiet' : momentary ? 'good' : 'warn'}>
        <bdi>{rule ?? KINDS[kind]}</bdi>
      </strong>
      <div>
        <PlugLink plug={alert} name={name} options={{ ...aroundAlert(alert), alert: id }} />
        <p class="sentence">{message}</p>
      </div>
      <small>{momentary ? dayAndMinute(alert.opened) : timesOf(since, closed)}</small>
    </li>
  );
}

/** Its plugs are listed only once it is unfolded, since they may be thousands. */
function Outage({ alerts, item }: { alerts: Alert[]; item: (alert: Alert) => JSX.Element }): JSX.Element {
  const [isUnfolded, setUnfolded] = useState(false);
  const isOpen = alerts.some(({ closed }) => closed === null);
  const since = Math.min(...alerts.map((alert) => alert.since));
  const closed = isOpen ? null : Math.max(...alerts.map((alert) => alert.closed ?? 0));
  const houses = new Set(alerts.map(({ house }) => house)).size;
  const where = houses > 1 ? plural(houses, 'house') : houseName(alerts[0].house);
  const { status } = usePage();
  return (
    <li>
      <strong class={isOpen ? 'warn' : 'quiet'}>Outage</strong>
      <div>
        <button type="button" class="unfold" aria-expanded={isUnfolded} onClick={() => setUnfolded(!isUnfolded)}>
          {plural(new Set(alerts.map(keyOf)).size, 'plug')}
          {status.only_house === null && ` in ${where}`} fell silent together
        </button>
      </div>
      <small>{timesOf(since, closed)}</small>
      {isUnfolded && <ul class="alerts">{alerts.map(item)}</ul>}
    </li>
  );
}

import type { JSX } from 'preact';
import type { AlertList as Answer } from '../../../src/server/routes/alerts.js';
import { AlertList } from '../components/alert-list.js';
import { count, plural } from '../format.js';
import { usePoll } from '../poll.js';
import type { Route } from '../route.js';

export function AlertsView({ route, online }: { route: Route; online: boolean }): JSX.Element | null {
  const { data } = usePoll<Answer>('api/alerts', online);
  if (!data) return null;
  if (!data.enabled)
    return (
      <div class="empty">
        <h1>Alerts are off</h1>
        <p>
          Run the job with <code>--report outliers,alerts</code> to be told when a single plug goes wrong.
        </p>
      </div>
    );
  const { open, open_count: total, closed } = data;
  return (
    <>
      <div class="intro">
        <div>
          <h1>{total === 0 ? 'No open alerts' : plural(total, 'open alert')}</h1>
          <p>
            Each plug is compared with its own past, which takes some time to learn. An alert opens when it draws far
            more than usual, stays on too long, freezes, falls silent, or meets one of your rules.
          </p>
        </div>
      </div>
      <AlertList
        title={open.length < total ? `Open: the newest ${count(open.length)}` : 'Open'}
        alerts={open}
        route={route}
      />
      <AlertList title="Lately closed" alerts={closed} route={route} />
    </>
  );
}

import type { JSX } from 'preact';
import { readableName } from '../../../src/readings/readable-name.js';
import { openCount, useAlerts } from '../alerts.js';
import { AlertList } from '../components/alert-list.js';
import { Empty } from '../components/empty.js';
import { Pending } from '../components/pending.js';
import { count, plural } from '../format.js';
import { houseName } from '../names.js';
import { usePage } from '../page-state.js';
import { link } from '../route.js';

export function AlertsView(): JSX.Element {
  const { route } = usePage();
  const { house, household, plug } = route;
  const answer = useAlerts({ house, household, plug });
  const { data } = answer;
  if (!data) return <Pending answer={answer} what="the alerts" />;
  if (!data.enabled)
    return (
      <Empty title="Alerts are off">
        <p>
          Run the job with <code>--report outliers,alerts</code> to be told when a single plug goes wrong.
        </p>
      </Empty>
    );
  const { open, closed } = data;
  const total = openCount(data);
  return (
    <>
      <div class="intro">
        <div>
          <h1>
            {total === 0 ? 'No open alerts' : plural(total, 'open alert')}
            {house !== undefined && (
              <>
                {' '}
                for <bdi class="whole">{plug === undefined ? houseName(house) : readableName(plug)}</bdi>
              </>
            )}
          </h1>
          <p>
            Each plug is compared with its own past, which takes some days to learn. An alert opens when a plug does
            what is unusual for it, falls silent, or meets one of your rules. Its link shows the load at that time.{' '}
            {house !== undefined && <a href={link(route, 'alerts')}>All alerts</a>}
          </p>
        </div>
      </div>
      <Pending answer={answer} what="the alerts" />
      <AlertList
        title={open.length < data.open_count ? `Open: the newest ${count(open.length)}` : 'Open'}
        alerts={open}
      />
      <AlertList title="Lately closed" alerts={closed} />
    </>
  );
}

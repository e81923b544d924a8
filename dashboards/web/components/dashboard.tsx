import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { useLive } from '../live.js';
import { href, useRoute } from '../route.js';
import { verdictOf } from '../verdict.js';
import { AlertsView } from '../views/alerts-view.js';
import { HouseView } from '../views/house-view.js';
import { HousesView } from '../views/houses-view.js';
import { PipelineView } from '../views/pipeline-view.js';

const TABS = { houses: 'Houses', alerts: 'Alerts', pipeline: 'Pipeline' };

export function Dashboard(): JSX.Element {
  const route = useRoute();
  const { live, connection } = useLive();
  const verdict = verdictOf(live?.status, connection);
  const tab = route.view === 'pipeline' || route.view === 'alerts' ? route.view : 'houses';
  const tabHref = (view: string): string => href({ ...route, view, house: undefined });
  useEffect(() => {
    document.title = `${route.house === undefined ? TABS[tab] : `House ${route.house}`} · plugwatch`;
    scrollTo(0, 0);
  }, [tab, route.house]);

  function view(): JSX.Element {
    if (live && tab === 'pipeline') return <PipelineView live={live} verdict={verdict} />;
    if (!live || live.status.state === 'waiting')
      return (
        <div class="empty">
          <h1>{verdict.label}</h1>
          <p>{verdict.detail}</p>
          {live && <a href={tabHref('pipeline')}>See the sources</a>}
        </div>
      );
    if (tab === 'alerts') return <AlertsView route={route} online={connection === 'open'} />;
    const matching = live.series.filter(({ window }) => window === (route.window ?? window));
    const choices = matching.length > 0 ? matching : live.series;
    const series = choices.find(({ model }) => model === (route.model ?? 'median')) ?? choices[0];
    if (route.house === undefined) return <HousesView live={live} series={series} route={route} />;
    return (
      <HouseView
        key={route.house}
        house={route.house}
        live={live}
        series={series}
        route={route}
        online={connection === 'open'}
      />
    );
  }

  return (
    <>
      <header>
        <span class="brand">
          <img src="icon.svg" alt="" width="24" height="24" />
          <span>plugwatch</span>
        </span>
        <nav>
          {Object.entries(TABS).map(([name, label]) => (
            <a key={name} href={tabHref(name)} aria-current={name === tab ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <a class={`verdict ${verdict.tone}`} href={tabHref('pipeline')} title={verdict.detail} aria-live="polite">
          {verdict.label}
        </a>
      </header>
      <main>{view()}</main>
      {live && connection === 'lost' && (
        <p class="toast" role="alert">
          {verdict.detail}
        </p>
      )}
    </>
  );
}

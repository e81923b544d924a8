import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { HousePlugs } from '../../../src/server/energy-api.js';
import { count, modelInSentence, watts } from '../format.js';
import { dayInWords, type ListedPlug } from '../house-plugs.js';
import { keyOf, namer, placeOf } from '../names.js';
import { usePage } from '../page-state.js';
import { withOptions } from '../route.js';
import { useHeldOrder } from './held-order.js';
import { Pager } from './pager.js';
import { PlugCard } from './plug-card.js';
import { Search } from './search.js';
import { Switch } from './switch.js';

const PAGE_SIZE = 48;
/** The highest comes first, and among equals the first by name. */
const SORTS: Record<string, { label: string; score: (plug: ListedPlug) => number | null }> = {
  energy: { label: 'Energy used', score: (plug) => plug.kwh_today },
  load: { label: 'Load', score: (plug) => plug.load },
  alerts: { label: 'Open alerts', score: (plug) => plug.open_alerts },
  name: { label: 'Name', score: () => 0 },
};
const byName = new Intl.Collator('en', { numeric: true }).compare;

export function PlugGrid({ house }: { house: HousePlugs }): JSX.Element {
  const { route, series } = usePage();
  const [search, setSearch] = useState('');
  const [wantedPage, setPage] = useState(0);
  const sort = Object.keys(SORTS).find((name) => name === route.options?.sort) ?? 'energy';
  const score = (plug: ListedPlug): number => SORTS[sort].score(plug) ?? -Number.MAX_VALUE;

  // A job that has only just begun would have its loads in the last few pixels.
  const firstKnown = Math.min(
    ...house.plugs.map(({ recent }) => recent.findIndex((load) => load !== null)).filter((at) => at >= 0),
  );
  const all = house.plugs.map((plug) => ({ ...plug, house: house.house, recent: plug.recent.slice(firstKnown) }));
  const nameOf = namer(all);
  const needle = search.trim().toLowerCase();
  const found = all
    .map((plug) => ({ plug, name: nameOf(plug) }))
    .filter(({ plug, name }) => `${name} ${plug.plug} ${placeOf(plug, name, false)}`.toLowerCase().includes(needle))
    .sort((a, b) => score(b.plug) - score(a.plug) || byName(a.name, b.name));
  const { box, items } = useHeldOrder(found, ({ plug }) => keyOf(plug), `${sort} ${needle}`);
  const page = Math.max(0, Math.min(wantedPage, Math.ceil(found.length / PAGE_SIZE) - 1));
  return (
    <section class="card">
      <div class="bar spread">
        <h2>Plugs</h2>
        <Pager page={page} size={PAGE_SIZE} total={found.length} onPage={setPage} />
        <Switch
          label="Sort by"
          isLabelled
          choices={Object.entries(SORTS).map(([name, { label }]) => ({
            label,
            href: withOptions(route, { sort: name }),
            isCurrent: name === sort,
          }))}
        />
        <Search
          label="Find a plug"
          value={search}
          onInput={(text) => {
            setSearch(text);
            setPage(0);
          }}
        />
      </div>
      <div class="plug-cards" ref={box}>
        {items.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map(({ plug, name }) => (
          <PlugCard key={keyOf(plug)} plug={plug} name={name} of={house} />
        ))}
      </div>
      {found.length === 0 && <p class="empty">No plug has that name.</p>}
      <small class="hint">
        Each plug shows its latest load, a chart of up to 24 hours, and its energy {dayInWords(house)}.
        {house.threshold !== null &&
          ` The threshold is the ${modelInSentence(series.model)} load of all plugs over the last ${series.window}, ${watts(house.threshold)}.`}
        {all.length < house.plug_count && ` Only the first ${count(all.length)} plugs are listed.`}
      </small>
    </section>
  );
}

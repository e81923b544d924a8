import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ENOUGH_PLUGS, type HouseCounts } from '../ranking.js';
import { href, link, type Route } from '../route.js';
import { useHeldOrder } from './held-order.js';
import { HouseTile } from './house-tile.js';
import { Pager } from './pager.js';
import { Search } from './search.js';

const PAGE_SIZE = 60;

export function HouseGrid({ ranked, route }: { ranked: HouseCounts[]; route: Route }): JSX.Element {
  const [search, setSearch] = useState('');
  const [wantedPage, setPage] = useState(0);

  const needle = search.trim().toLowerCase();
  const found = ranked.filter(({ house }) => `house ${house}`.toLowerCase().includes(needle));
  const exact = found.findIndex(({ house }) => `${house}`.toLowerCase() === needle);
  if (exact > 0) found.unshift(...found.splice(exact, 1));

  const { box, items } = useHeldOrder(found, ({ house }) => house, `${href(route)} ${needle}`);
  const page = Math.max(0, Math.min(wantedPage, Math.ceil(found.length / PAGE_SIZE) - 1));

  return (
    <section class="card">
      <div class="bar spread">
        <h2>Houses by share of outlier plugs</h2>
        <Pager page={page} size={PAGE_SIZE} total={found.length} onPage={setPage} />
        <Search
          label="Find a house"
          value={search}
          onInput={(text) => {
            setSearch(text);
            setPage(0);
          }}
        />
      </div>
      <div class="tiles" ref={box}>
        {items.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map((counts) => (
          <HouseTile key={counts.house} counts={counts} href={link(route, 'houses', [counts.house])} />
        ))}
      </div>
      {found.length === 0 && needle && <p class="empty">No house in this window has that name.</p>}
      <ul class="legend">
        {[0, 1, 2, 3, 4].map((heat) => (
          <li key={heat}>
            <i class={`swatch heat-${heat}`} />
            {heat * 20}–{heat * 20 + 20}%
          </li>
        ))}
        <li>
          <i class="swatch weak" />
          Under {ENOUGH_PLUGS} plugs: weak evidence
        </li>
      </ul>
    </section>
  );
}

import type { JSX } from 'preact';
import { count, percent, plural } from '../format.js';
import { type HouseCounts, isWeak } from '../ranking.js';

export function HouseTile({ counts, href }: { counts: HouseCounts; href: string }): JSX.Element {
  const heat = Math.min(4, Math.floor((counts.percent ?? 0) / 20));
  return (
    <a
      class={`tile heat-${heat}${isWeak(counts) ? ' weak' : ''}`}
      href={href}
      title={`House ${counts.house}${isWeak(counts) ? ': few plugs, so weak evidence' : ''}`}
    >
      <span>
        House <bdi>{counts.house}</bdi>
      </span>
      <b>{percent(counts.percent)}</b>
      <span class="plugs">
        {count(counts.outliers)} of {plural(counts.plugs, 'plug')}
      </span>
    </a>
  );
}

import type { JSX } from 'preact';
import type { Series } from '../../../src/server/api.js';
import { modelName } from '../format.js';
import { href, type Route } from '../route.js';

export function SeriesSwitch({ all, series, route }: { all: Series[]; series: Series; route: Route }): JSX.Element {
  const group = (label: string, field: 'model' | 'window'): JSX.Element => (
    <nav class="switch" aria-label={label}>
      <small>{label}</small>
      <span>
        {[...new Set(all.map((each) => each[field]))].map((value) => (
          <a key={value} href={href({ ...route, [field]: value })} aria-current={value === series[field]}>
            {field === 'model' ? modelName(value) : value}
          </a>
        ))}
      </span>
    </nav>
  );
  return (
    <div class="bar">
      {group('Model', 'model')}
      {group('Window', 'window')}
    </div>
  );
}

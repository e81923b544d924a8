import type { JSX } from 'preact';
import type { Series } from '../../../src/server/api.js';
import { modelName } from '../format.js';
import { href, type Route } from '../route.js';
import { Switch } from './switch.js';

export function SeriesSwitch({ all, series, route }: { all: Series[]; series: Series; route: Route }): JSX.Element {
  const group = (label: string, field: 'model' | 'window'): JSX.Element => (
    <Switch
      label={label}
      isLabelled
      choices={[...new Set(all.map((each) => each[field]))].map((value) => ({
        label: field === 'model' ? modelName(value) : value,
        href: href({ ...route, [field]: value }),
        isCurrent: value === series[field],
      }))}
    />
  );
  return (
    <div class="bar">
      {group('Model', 'model')}
      {group('Window', 'window')}
    </div>
  );
}

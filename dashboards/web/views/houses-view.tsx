import type { JSX } from 'preact';
import type { Series } from '../../../src/server/api.js';
import { Chart } from '../components/chart.js';
import { Headline } from '../components/headline.js';
import { HouseGrid } from '../components/house-grid.js';
import { ModelComparison } from '../components/model-comparison.js';
import { SeriesSwitch } from '../components/series-switch.js';
import { Stat } from '../components/stat.js';
import { count, duration, modelInSentence, modelName, moment, plural, watts, wattsTick } from '../format.js';
import type { Live } from '../live.js';
import { ENOUGH_PLUGS, isWeak, rank, totals } from '../ranking.js';
import type { Route } from '../route.js';

/** How many times the chosen threshold the axis may reach. A p99 can be a hundred medians, and would flatten them. */
const HEADROOM = 5;

export function HousesView({ live, series, route }: { live: Live; series: Series; route: Route }): JSX.Element {
  const ranked = rank(series.houses);
  const { plugs, outliers } = totals(ranked);
  const models = live.series.filter(({ window }) => window === series.window);
  const thresholds = live.thresholds.series.filter(({ window }) => window === series.window);
  const chosen = thresholds.findIndex(({ model }) => model === series.model);
  const peak = Math.max(0, ...(thresholds[chosen]?.values.map((value) => value ?? 0) ?? []));
  return (
    <>
      <div class="intro">
        <div>
          <Headline ranked={ranked} />
          <p>
            A plug is an outlier when its {modelInSentence(series.model)} load over the last {series.window} is above
            that of all plugs.
            {ranked.some(isWeak) &&
              !ranked.every(isWeak) &&
              ` Only houses with ${ENOUGH_PLUGS} or more plugs are named.`}
          </p>
        </div>
        <SeriesSwitch all={live.series} series={series} route={route} />
      </div>
      <dl class="stats">
        <Stat label="Threshold" value={watts(series.threshold)}>
          over {plural(series.readings, 'reading')}
        </Stat>
        <Stat label="Outlier plugs" value={count(outliers)}>
          of {count(plugs)} in {plural(ranked.length, 'house')}
        </Stat>
        <Stat label="Window" value={`${Math.floor(series.fill * 100)}% full`}>
          to {moment(series.window_end)}
        </Stat>
        <Stat label="Input" value={`${count(live.status.rows_per_second)} rows/s`}>
          last batch took {duration(live.batches.at(-1)?.processing_seconds)}
        </Stat>
      </dl>
      <HouseGrid ranked={ranked} route={route} />
      <div class="columns">
        <Chart
          title="Threshold over time"
          times={live.thresholds.times}
          lines={thresholds.map(({ model, values }) => ({ label: modelName(model), values }))}
          chosen={chosen}
          ceiling={peak > 0 ? HEADROOM * peak : undefined}
          format={watts}
          formatTick={wattsTick}
        />
        {models.length > 1 && <ModelComparison houses={ranked.slice(0, 6)} models={models} route={route} />}
      </div>
    </>
  );
}

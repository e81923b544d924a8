import { Fragment, type JSX } from 'preact';
import type { HouseForecasts } from '../../../src/server/routes/forecast.js';
import { count, moment, plural, watts } from '../format.js';
import { usePoll } from '../poll.js';
import { Chart } from './chart.js';
import { Stat } from './stat.js';

/** A house's load beside its forecast, for each slice length. Nothing when forecasts are off. */
export function ForecastCharts({ house, online }: { house: string; online: boolean }): JSX.Element {
  const { data } = usePoll<HouseForecasts>(`api/forecasts/${encodeURIComponent(house)}`, online);
  return (
    <>
      {data?.slices.map(({ slice, slice_start, watts: load, history, error: { houses } }) => (
        <Fragment key={slice}>
          <dl class="stats">
            <Stat label={`Forecast for ${slice}`} value={watts(load)}>
              {load === null ? 'waiting for readings' : `from ${moment(slice_start)}`}
            </Stat>
            <Stat label="Mean error of forecasts" value={watts(houses.forecast)}>
              over {plural(houses.count, 'forecast')}, of all houses
            </Stat>
            <Stat label="Mean error of “same as now”" value={watts(houses.same_as_now)}>
              the two are equal until there is an earlier day
            </Stat>
          </dl>
          {history.times.length > 0 && (
            <Chart
              title={`Load and forecast, in slices of ${slice}`}
              times={history.times}
              format={watts}
              formatTick={(value) => (value % 1 ? watts(value) : `${count(value)} W`)}
              lines={[
                { label: 'Mean load', values: history.actual },
                { label: 'Forecast', values: history.forecast },
              ]}
            />
          )}
        </Fragment>
      ))}
    </>
  );
}

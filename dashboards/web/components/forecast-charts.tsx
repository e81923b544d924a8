import type { JSX } from 'preact';
import type { HouseForecasts } from '../../../src/server/routes/forecast.js';
import { minute, plural, watts, wattsTick } from '../format.js';
import type { PlugName } from '../names.js';
import { POLL_MS, usePoll } from '../poll.js';
import { fitsPath, query } from '../route.js';
import { Chart } from './chart.js';
import { Stat } from './stat.js';

const MODELS = { debs: 'by the DEBS formula', learned: 'learned from its past' };

/** The load of a house or a plug beside its forecast, for each slice length. Nothing when forecasts are off. */
export function ForecastCharts({ of: { house, ...plug } }: { of: PlugName | Pick<PlugName, 'house'> }): JSX.Element {
  const url = fitsPath(house) ? `api/forecasts/${encodeURIComponent(house)}${query(plug)}` : undefined;
  const { data } = usePoll<HouseForecasts>(url, POLL_MS.calmly);
  return (
    <>
      {data?.slices.map(({ slice, slice_start: start, watts: load, history, recent_error: error }) =>
        history.actual.every((value) => value === null) && load === null ? (
          <section key={slice} class="card">
            <h2>Forecast, in slices of {slice}</h2>
            <p class="pending">A forecast needs recent readings.</p>
          </section>
        ) : (
          <Chart
            key={slice}
            title={`Forecast ${MODELS[data.model ?? 'debs']}, in slices of ${slice}`}
            times={history.times}
            format={watts}
            formatTick={wattsTick}
            lines={[
              { label: 'Mean load', values: history.actual },
              { label: 'Forecast', values: history.forecast },
            ]}
          >
            <dl class="stats">
              <Stat label="Forecast" value={watts(load)}>
                {load === null || start === null ? 'waiting for readings' : `for ${slice} from ${minute(start)}`}
              </Stat>
              <Stat label="Its mean error" value={watts(error.forecast)}>
                {error.count === 0 ? 'none has been scored yet' : `over the last ${plural(error.count, 'forecast')}`}
              </Stat>
              <Stat label="Error of “same as now”" value={watts(error.same_as_now)}>
                {data.model === 'debs' && (error.same_as_now ?? 0) < (error.forecast ?? 0) ? (
                  <>
                    try <code>--forecast-model learned</code>
                  </>
                ) : (
                  'over the same slices'
                )}
              </Stat>
            </dl>
          </Chart>
        ),
      )}
    </>
  );
}

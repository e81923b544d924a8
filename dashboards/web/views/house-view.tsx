import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { House, Series } from '../../../src/server/api.js';
import { Chart } from '../components/chart.js';
import { ForecastCharts } from '../components/forecast-charts.js';
import { HouseSwitch } from '../components/house-switch.js';
import { Pager } from '../components/pager.js';
import { PlugRow } from '../components/plug-row.js';
import { SeriesSwitch } from '../components/series-switch.js';
import { Stat } from '../components/stat.js';
import { Table } from '../components/table.js';
import { count, modelInSentence, modelName, moment, percent, plural, watts } from '../format.js';
import { namer } from '../names.js';
import { usePage } from '../page-state.js';
import { usePoll } from '../poll.js';
import { isWeak } from '../ranking.js';
import { link } from '../route.js';

const PAGE_SIZE = 200;
const COLUMNS = ['Plug', 'Level', 'Threshold', 'Last load', 'Last seen', 'Recent load'];

interface Props {
  house: string;
  allSeries: Series[];
}

export function HouseView({ house, allSeries }: Props): JSX.Element {
  const { route, status, series } = usePage();
  const [page, setPage] = useState(0);
  const query = `model=${series.model}&window=${series.window}&offset=${page * PAGE_SIZE}&limit=${PAGE_SIZE}`;
  const { data, missing } = usePoll<House>(`api/houses/${encodeURIComponent(house)}?${query}`);
  const rows =
    data?.results.filter((row) => Math.abs(row.window_end - row.window_start - series.window_seconds) < 5e-4) ?? [];
  const own = rows.find(({ model }) => model === series.model);
  const shares = data?.history.series.filter(({ window }) => window === series.window) ?? [];
  const nameOf = namer(data?.households.flatMap(({ plugs }) => plugs) ?? []);
  return (
    <>
      <div class="intro">
        <div>
          <h1>
            House <bdi>{house}</bdi>
          </h1>
          <p>
            {missing
              ? 'No readings have come from this house.'
              : !data
                ? 'Loading.'
                : own
                  ? `${count(own.outliers)} of ${plural(own.plugs, 'plug')} above the threshold of ${watts(own.threshold)}.`
                  : 'None of its plugs has a load in this window.'}
            {own && isWeak(own) && ' So few plugs are weak evidence.'}{' '}
            <a href={link(route, 'houses')}>
              {status.only_house !== null && status.has_readings ? 'All plugs' : 'All houses'}
            </a>
          </p>
        </div>
        <HouseSwitch house={house} current="houses" />
        <SeriesSwitch all={allSeries} series={series} route={route} />
      </div>
      {data && (
        <>
          <dl class="stats">
            {rows.map((row) => (
              <Stat key={row.model} label={`Outliers by ${modelInSentence(row.model)}`} value={percent(row.percent)}>
                {count(row.outliers)} of {count(row.plugs)} above {watts(row.threshold)}
              </Stat>
            ))}
            <Stat label="Plugs ever seen" value={count(data.known_plugs)}>
              to {moment(data.window_end)}
            </Stat>
          </dl>
          <Chart
            title="Share of outlier plugs over time"
            times={data.history.times}
            format={percent}
            formatTick={(value) => `${value}%`}
            lines={shares.map(({ model, values }) => ({ label: modelName(model), values }))}
            chosen={shares.findIndex(({ model }) => model === series.model)}
          />
          <ForecastCharts of={{ house }} />
          <Pager page={page} size={PAGE_SIZE} total={data.known_plugs} onPage={setPage} />
          <div class="households">
            {data.households.map(({ household, plugs }) => (
              <Table
                key={household}
                kind="plug-table"
                title={
                  <>
                    Household <bdi>{household}</bdi>
                  </>
                }
                columns={COLUMNS}
              >
                {plugs.map((plug) => (
                  <PlugRow
                    key={plug.plug}
                    plug={plug}
                    name={nameOf(plug)}
                    href={status.has_readings ? link(route, 'plugs', [house, household, plug.plug]) : undefined}
                    house={data}
                  />
                ))}
              </Table>
            ))}
          </div>
        </>
      )}
    </>
  );
}

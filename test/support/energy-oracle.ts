// Energy in DuckDB's own SQL, with its own time zones. It shares nothing with plugwatch's code.
import { DuckDBInstance } from '@duckdb/node-api';

const text = (value) => `'${String(value).replaceAll("'", "''")}'`;

/**
 * For a CSV file of `timestamp,plug,watts`, plain or gzip: `[{ period, plug, kwh, cost, seconds }]`, by period and plug.
 * A reading lasts until its plug's next one, for at most 4 hours, and is cut at every minute.
 */
export async function duckEnergy(file, { period = 'day', timezone = 'UTC', tariff = undefined } = {}) {
  const during = ({ from, to }) => {
    const [after, before] = [`clock >= time ${text(from)}`, `clock < time ${text(to)}`];
    return from < to ? `${after} and ${before}` : `${after} or ${before}`;
  };
  const cases = (tariff?.periods ?? []).map((one) => `when ${during(one)} then ${one.price}`).join(' ');
  const price = cases ? `case ${cases} else ${tariff.price} end` : (tariff?.price ?? 'null');
  const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
  const connection = await instance.connect();
  try {
    const result = await connection.runAndReadAll(`
      with readings as (
        select "timestamp"::double as time, plug::text as plug, watts::double as watts, row_number() over () as line
        from read_csv(${text(file)}, header = true, all_varchar = true)
      ), spans as (
        select *, lead(time) over (partition by plug order by time, line) as next from readings
      ), minutes as (
        select plug, watts, time, least(next, time + 14400) as until,
          60 * unnest(range(floor(time / 60)::bigint, ceil(least(next, time + 14400) / 60)::bigint)) as minute
        from spans where next > time
      ), pieces as (
        select plug, minute, sum(least(until, minute + 60) - greatest(time, minute)) as seconds,
          sum(watts * (least(until, minute + 60) - greatest(time, minute))) / 3600000 as kwh
        from minutes group by all
      ), dated as (
        select *, timezone(${text(timezone)}, to_timestamp(minute)) as local, local::time as clock from pieces
      )
      select strftime(local, ${text(period === 'day' ? '%Y-%m-%d' : '%Y-%m')}) as period, plug,
        sum(kwh) as kwh, sum(kwh * (${price})::double) as cost, sum(seconds) as seconds
      from dated group by all order by all`);
    return result.getRowObjectsJS();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

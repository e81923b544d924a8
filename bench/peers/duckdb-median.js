// The median job in SQL: RECORDING WINDOW_SECONDS INTERVAL_SECONDS OUT. DuckDB uses all cores.
import { connect, quoted, readRecording } from './duckdb.js';

const [path, window, interval, out] = process.argv.slice(2);
const EARLIER = window / interval - 1;
const FRAME = `ORDER BY batch RANGE BETWEEN ${EARLIER} PRECEDING AND CURRENT ROW`;

const connection = await connect();
// A decimal column rounds the text half up, as plugwatch does. Zeros stay for now, since they move time.
await connection.run(
  `CREATE TABLE loads AS
   SELECT ("timestamp" // ${interval})::INTEGER AS batch, plug, ("value" * 1000)::INTEGER AS milliwatts
   FROM (SELECT DISTINCT "timestamp", "value", (house_id << 20) + (household_id << 10) + plug_id AS plug
         FROM ${readRecording('DECIMAL(12, 3)')} WHERE property = 1)`,
  { path },
);
// A windowed median of all readings is worked out again for every row, which takes far longer than all the rest. So the
// threshold comes from windowed counts in buckets of values, and then from the values in the middle bucket alone.
// The plugs' medians are windowed. Those answer only where there is a row, so each batch gets one with no value.
await connection.run(
  `COPY (
     WITH readings AS (FROM loads WHERE milliwatts > 0),
     batches AS (SELECT unnest(range(min(batch), max(batch) + 1))::INTEGER AS batch FROM loads),
     counts AS MATERIALIZED (
       SELECT batch, milliwatts, (64 * ln(milliwatts))::INTEGER AS bucket, count(*) AS n FROM readings GROUP BY ALL),
     windowed AS (
       SELECT batch, bucket, (sum(n) OVER (PARTITION BY bucket ${FRAME}))::BIGINT AS n
       FROM (FROM batches, (SELECT DISTINCT bucket FROM counts))
       LEFT JOIN (SELECT batch, bucket, sum(n)::BIGINT AS n FROM counts GROUP BY ALL) USING (batch, bucket)),
     ranked AS (
       SELECT *, sum(n) OVER (PARTITION BY batch ORDER BY bucket) - n AS below, sum(n) OVER (PARTITION BY batch) AS total
       FROM windowed WHERE n > 0),
     middles AS MATERIALIZED (
       SELECT batch, bucket, (total + 1) // 2 - below AS low, total // 2 + 1 - below AS high
       FROM ranked WHERE high > 0 AND low <= n),
     candidates AS (
       SELECT m.batch, low, high, milliwatts, sum(n) AS n,
              sum(sum(n)) OVER (PARTITION BY m.batch, m.bucket ORDER BY milliwatts) AS upto
       FROM middles m JOIN counts c ON c.bucket = m.bucket AND c.batch BETWEEN m.batch - ${EARLIER} AND m.batch
       GROUP BY m.batch, m.bucket, low, high, milliwatts),
     thresholds AS (
       SELECT batch, (min(milliwatts)::BIGINT + max(milliwatts)) / 2 AS threshold
       FROM candidates WHERE upto >= low AND upto - n < high GROUP BY batch),
     levels AS (
       SELECT batch, plug, median(milliwatts) OVER (PARTITION BY plug ${FRAME}) AS level
       FROM (FROM readings UNION ALL SELECT batch, plug, NULL FROM batches, (SELECT DISTINCT plug FROM readings))
       QUALIFY milliwatts IS NULL AND level IS NOT NULL),
     houses AS (
       SELECT batch, plug >> 20 AS house, threshold, count(*) AS plugs, count(*) FILTER (level > threshold) AS outliers
       FROM levels JOIN thresholds USING (batch) GROUP BY ALL)
     SELECT window_end - ${window} AS window_start, window_end, 'median' AS model, house, plugs, outliers,
            (20000 * outliers + plugs) // (2 * plugs) * 0.01 AS "percent", (10 * threshold)::BIGINT * 0.0001 AS threshold
     FROM (SELECT *, (batch + 1)::BIGINT * ${interval} AS window_end FROM houses) ORDER BY window_end, house
   ) TO ${quoted(out)} (HEADER)`,
);

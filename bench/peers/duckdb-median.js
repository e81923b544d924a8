// The median job in SQL: RECORDING WINDOW_SECONDS INTERVAL_SECONDS OUT. DuckDB uses all cores.
import { connect, readRecording } from './duckdb.js';

const [path, window, interval, out] = process.argv.slice(2);
const FRAME = `ORDER BY batch RANGE BETWEEN ${window / interval - 1} PRECEDING AND CURRENT ROW`;

const connection = await connect();
// A decimal column rounds the text half up, as plugwatch does. Zeros stay for now, since they move time.
await connection.run(
  `CREATE TABLE loads AS
   SELECT ("timestamp" // ${interval})::INTEGER AS batch, plug, ("value" * 1000)::INTEGER AS milliwatts
   FROM (SELECT DISTINCT "timestamp", "value", (house_id << 20) + (household_id << 10) + plug_id AS plug
         FROM ${readRecording('DECIMAL(12, 3)')} WHERE property = 1)`,
  { path },
);
// A window function answers only where there is a row, so each batch gets one with no value to ask at.
await connection.run(
  `COPY (
     WITH readings AS (FROM loads WHERE milliwatts > 0),
     batches AS (SELECT unnest(range(min(batch), max(batch) + 1))::INTEGER AS batch FROM loads),
     thresholds AS (
       SELECT batch, median(milliwatts) OVER (${FRAME}) AS threshold
       FROM (SELECT batch, milliwatts FROM readings UNION ALL SELECT batch, NULL FROM batches)
       QUALIFY milliwatts IS NULL AND threshold IS NOT NULL),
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
   ) TO '${out.replaceAll("'", "''")}' (HEADER)`,
);

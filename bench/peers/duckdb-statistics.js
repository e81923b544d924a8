// What `history --stats` gives, less kWh: ARCHIVE OUT. DuckDB uses all cores.
import { connect, quoted } from './duckdb.js';

const [folder, out] = process.argv.slice(2);
await (await connect()).run(
  `COPY (
     SELECT house, household, plug, count(watts), min(watts), max(watts), avg(watts), median(watts), stddev_samp(watts)
     FROM read_parquet(${quoted(`${folder}/readings/*/*.parquet`)}) GROUP BY ALL ORDER BY ALL
   ) TO ${quoted(out)} (HEADER)`,
);
